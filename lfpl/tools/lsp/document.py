"""Takes the text of a file, however unfinished, and gives what its names mean at each place."""

from collections.abc import Iterator
from functools import cached_property

from lfpl.aspects.body import DESTROYED, READ
from lfpl.checked import check
from lfpl.core.traverse import subexpressions, subpatterns
from lfpl.core.tree import UNNAMED, Call, Function, Local, Match, Operation
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source, Span
from lfpl.parse import syntax
from lfpl.parse.decode import from_text
from lfpl.parse.lexicon import Token
from lfpl.parse.outline import Item, Outline
from lfpl.record import record
from lfpl.tools.declarations import datatype_lines, signature_lines
from lfpl.tools.lsp.scope import binders


@record
class Meaning:
    """`kind` is "def", "type", "constructor" or "variable". A built-in has no `span`."""

    kind: str
    name: str
    summary: str
    span: Span | None = None
    comment: str = ""


class Document:
    def __init__(self, name: str, text: str, rules: str) -> None:
        try:
            self.source, refusal = from_text(text, name), []
        except CompileError as error:
            self.source, refusal = Source(name, ""), error.diagnostics
        self.checked = check(self.source, rules)
        self.checked.diagnostics += refusal

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.source)

    @cached_property
    def definitions(self) -> dict[int, syntax.Definition]:
        """Those that parse, by where they start."""
        declarations = self.checked.file.declarations
        return {
            each.span.start: each for each in declarations if isinstance(each, syntax.Definition)
        }

    @cached_property
    def types(self) -> dict[str, Meaning]:
        found = {
            name: Meaning("type", name, line) for name, line in datatype_lines(self.checked).items()
        }
        for item in reversed(self.outline.items):
            if item.kind == "type":
                found[item.name.text] = _meaning(item, item.span.excerpt(400), item.comment)
        return found

    @cached_property
    def callables(self) -> dict[str, Meaning]:
        """Functions and constructors. One in error is summed up by what is written of it."""
        lines, constructors = signature_lines(self.checked), self.checked.module.constructors
        found = {
            name: Meaning("constructor" if name in constructors else "def", name, line)
            for name, line in lines.items()
        }
        items = self.outline.items
        declared = {item.name.text: item for item in items if item.kind == "signature"}
        for item in reversed(items):
            name = item.name.text
            if item.kind == "def":
                first = declared.get(name, item)
                written = first.span.excerpt(400) if name in declared else f"def {name}"
                comment = first.comment or item.comment
                found[name] = _meaning(item, lines.get(name, written), comment)
            for each in item.constructors():
                summary = lines.get(each.name.text, each.span.excerpt(400))
                found[each.name.text] = _meaning(each, summary, "")
        return found

    def variables(self, offset: int) -> dict[str, Meaning]:
        """In a function that doesn't parse, any name so far that may be a variable counts."""
        item = self.outline.item_at(offset)
        if item is None or item.kind != "def":
            return {}
        names: list[syntax.Name] | list[Token]
        definition = self.definitions.get(item.span.start)
        if definition:
            names = list(binders(definition, offset))
        else:
            names = [name for name, applied in item.names() if not applied]
            names = [name for name in reversed(names) if name.span.end < offset]
        typed = self._locals(item)
        constructors = {name for name, each in self.callables.items() if each.kind == "constructor"}
        found = {}
        for name in names:
            if name.text != "_" and name.text not in constructors:
                local = typed.get(name.span.start)
                summary = f"{name.text} : {local.type}" if local else name.text
                found[name.text] = Meaning("variable", name.text, summary, name.span)
        return found

    def meaning(self, token: Token) -> Meaning | None:
        item = self.outline.item_at(token.span.start)
        if item is None or token.kind != "NAME":
            return None
        name = token.text
        if token is item.name:
            return (self.types if item.kind == "type" else self.callables).get(name)
        if any(token is each.name for each in item.constructors()):
            return self.callables[name]
        if item.kind != "def":
            # `T2` may be `T^2`.
            return self.types.get(name) or (self.types.get(name[0]) if name[1:].isdigit() else None)
        if (token, True) in item.names():
            return self.callables.get(name)
        return self.variables(token.span.start).get(name) or self.callables.get(name)

    def reasons(self, meaning: Meaning) -> list[str]:
        """Why a function's parameters, or the one parameter, have their aspects."""
        item = meaning.span and self.outline.item_at(meaning.span.start)
        function = self.function(item) if item else None
        if function is None or meaning.span is None:
            return []
        notes = zip(function.params, self.checked.why_aspects(function), strict=True)
        reasons = [
            note.message
            for param, note in notes
            if meaning.span.start in (function.span.start, param.span.start)
            and not is_heap_free(param.type)
        ]
        report = self.checked.report(function) if meaning.kind == "def" else None
        if report and report.signature().allocates != report.shown.allocates:
            reasons.append(f"where it owns its arguments: `{report.signature()}`")
        return reasons

    def allocations(self, function: Function) -> Iterator[tuple[Span, str]]:
        """Each constructor that leaves its cell out and takes a new one, with the reason."""
        if report := self.checked.report(function):
            for site, why in report.allocations(self.checked.filled.refusals):
                yield site.span, why

    def function(self, item: Item) -> Function | None:
        """The typed function of a definition, unless it or one that it calls has a type error."""
        function = self.checked.module.functions.get(item.name.text)
        return function if function and function.span.start == item.name.span.start else None

    def destroyed(self, function: Function) -> Iterator[tuple[Span, str]]:
        """Each argument that a written call may destroy, with the name of the callee."""
        analysis = self.checked.analysis
        assumed = analysis.signatures[function.name].heapfree
        for expr in subexpressions(function.body):
            if isinstance(expr, Call):
                types = zip(expr.function.variables, expr.type_args, strict=True)
                free = frozenset(each for each, type in types if is_heap_free(type, assumed))
                name, aspects = expr.function.name, analysis.aspects(expr.function, free)
                if function in self.checked.unsettled and not self.checked.diagnostics:
                    aspects = self._demanded(expr.function)
            elif isinstance(expr, Operation) and not expr.left_out:
                name, aspects = expr.primitive.name, expr.primitive.aspects
            else:
                continue
            for arg, aspect in zip(expr.args, aspects, strict=True):
                if aspect == DESTROYED:
                    yield arg.span, name

    def _demanded(self, callee: Function) -> tuple[int, ...]:
        """Where the compiler chooses the cells, only what the callee insists on is destroyed."""
        ownership = self.checked.ownership
        demanded = ownership.demanded(ownership.studies.of(ownership.general(callee), filled=False))
        return tuple([DESTROYED if at in demanded else READ for at in range(len(callee.params))])

    def _locals(self, item: Item) -> dict[int, Local]:
        """The written variables of a definition, by where each is bound."""
        function = self.function(item)
        if function is None:
            return {}
        matches = (expr for expr in subexpressions(function.body) if isinstance(expr, Match))
        parts = (part for each in matches for arm in each.arms for part in subpatterns(arm.pattern))
        return {
            part.span.start: part
            for part in (*function.params, *parts)
            if isinstance(part, Local) and part.name != UNNAMED
        }


def _meaning(item: Item, summary: str, comment: str) -> Meaning:
    return Meaning(item.kind, item.name.text, summary, item.name.span, comment)
