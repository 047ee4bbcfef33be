"""Adds the user's own calls to a diagnostic that lies in `std`, or in a copy of a function."""

from collections.abc import Iterable, Iterator

from lfpl.core.primitives import Constant
from lfpl.core.traverse import calls, subexpressions
from lfpl.core.tree import Call, Function, Module, Operation
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.faults import shown_text
from lfpl.diagnostics.source import Span
from lfpl.modules.files import is_std

CALLS_SHOWN = 3


def situated(module: Module, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """One of each, since an arm or a function may have been checked in several copies."""
    found: dict[object, Diagnostic] = {}
    for each in diagnostics:
        key = each.code, _place(each.span), *(_place(note.span) for note in each.notes[:1])
        found.setdefault(key, each)
    for each in found.values():
        if function := module.functions.get(each.function or ""):
            _add(each, _origins(function))
            name_own_call(module.functions.values(), each, [function])
            _lead_with_own_code(each)
    return list(found.values())


def _lead_with_own_code(diagnostic: Diagnostic) -> None:
    """The user can't change `std`, so its place becomes a note."""
    own = next((note for note in diagnostic.notes if not is_std(note.span.source)), None)
    if own and is_std(diagnostic.span.source):
        inner = Note(diagnostic.label or "here, in the library", diagnostic.span)
        diagnostic.notes = [inner, *(note for note in diagnostic.notes if note is not own)]
        diagnostic.span, diagnostic.label = own.span, own.message


def written_in(function: Function) -> Function:
    """The function of the source for whose sake this one was made."""
    while function.origin:
        function = function.origin.caller
    return function


def name_own_call(
    functions: Iterable[Function], diagnostic: Diagnostic, inside: Iterable[Function]
) -> None:
    """`inside` are those of the `functions` that it may lie in."""
    if not all(is_std(each.source) for each in _spans(diagnostic)):
        return
    callers: dict[Function, list[tuple[Function, Call]]] = {}
    for caller in functions:
        for call in calls(caller):
            callers.setdefault(call.function, []).append((caller, call))
    pending, own = list(inside), dict[object, Call]()
    seen = set(pending)
    for function in pending:
        for caller, call in callers.get(function, ()):
            if not is_std(call.span.source):
                own.setdefault(_place(call.span), call)
            elif caller not in seen:
                seen.add(caller)
                pending.append(caller)
    lead = "in this call" if len(own) == 1 else "perhaps in this call"
    shown = list(own.values())[:CALLS_SHOWN]
    _add(diagnostic, (Note(f"{lead} of `{each.function.name}`", each.span) for each in shown))


def name_message(functions: Iterable[Function], abort: Diagnostic) -> None:
    """Shows the text that it quotes, if that is written in just one place."""
    exprs = (expr for function in functions for expr in subexpressions(function.body))
    places = {
        _place(each.span): each.span
        for each in exprs
        if isinstance(each, Operation) and isinstance(row := each.primitive, Constant)
        if isinstance(row.items, bytes)
        and shown_text(row.items) == abort.message.partition(": ")[2]
    }
    if len(places) == 1:
        [text] = places.values()
        if not any(
            s.source is text.source and s.start <= text.start < s.end for s in _spans(abort)
        ):
            abort.notes.append(Note("the message comes from here", text))


def around(functions: Iterable[Function], span: Span) -> list[Function]:
    """Those whose body has this place."""
    bodies = ((each, each.body.span) for each in functions)
    return [f for f, at in bodies if at.source is span.source and at.start <= span.start < at.end]


def _origins(function: Function) -> Iterator[Note]:
    """The calls that lead to a copy, from the inside out. Those within `std` tell a user little."""
    shown = 0
    while (origin := function.origin) and shown < CALLS_SHOWN:
        if not (is_std(origin.call.source) or function.host or origin.call is function.span):
            shown += 1
            yield Note(f"`{function.name}` is checked for this call", origin.call)
        function = origin.caller


def _add(diagnostic: Diagnostic, notes: Iterable[Note]) -> None:
    shown = set(map(_place, _spans(diagnostic)))
    diagnostic.notes += [note for note in notes if _place(note.span) not in shown]


def _spans(diagnostic: Diagnostic) -> list[Span]:
    return [diagnostic.span, *(note.span for note in diagnostic.notes)]


def _place(span: Span) -> tuple[tuple[int, int], int]:
    return span.order, span.end
