"""The wording of errors in a body's names, argument counts and matches."""

from collections.abc import Iterator
from itertools import pairwise

from lfpl.core.builtins import TREE
from lfpl.core.primitives import FUNCTIONS, Primitive
from lfpl.core.tree import Call, Function, Local
from lfpl.core.types import Constructor, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.diagnostics.wording import plural
from lfpl.modules.alternatives import all_inside
from lfpl.parse import syntax
from lfpl.types.environment import Environment
from lfpl.types.higher import USE_A_DATATYPE
from lfpl.types.library import import_for, library, unknown_in_module
from lfpl.types.scope import Scope

ARMS_SEARCHED = 20


def bound_twice(local: Local, first: Local) -> Diagnostic:
    return Diagnostic(
        "name/bound-twice",
        f"`{local.name}` is bound twice",
        local.span,
        "bound again here",
        [Note("first bound here", first.span)],
        "give each its own name, or write `_`; to compare two numbers, use `==`",
    )


def _no_tree(scope: Scope, name: str) -> str:
    if any(name == constructor.name for constructor in TREE.constructors):
        return "the built-in tree is hidden in a file with its own `T`, `leaf` or `node`"
    if (datatype := scope.datatypes.get(name)) and datatype.constructors:
        return f"`{name}` is a type: use a constructor, such as `{datatype.constructors[0].name}`"
    return ""


def unknown_variable(environment: Environment, name: syntax.Name, is_cell: bool) -> Diagnostic:
    text, scope = name.text, environment.scope
    if "." in text:
        return unknown_dotted(environment, name, is_cell)
    if text in scope.modules:
        message, hint = f"`{text}` is a module, not a value", f"name something in it: `{text}.name`"
        return Diagnostic("name/not-a-value", message, name.span, "a module", hint=hint)
    visible = [local for local, bindings in environment.locals.items() if bindings]
    if text == "_":
        hint = "`_` only stands in patterns: name the value there, or leave a cell out altogether"
    elif text in environment.locals:
        hint = f"the `{text}` that is bound earlier lasts only to the end of its own arm or `let`"
    else:
        otherwise = _no_tree(scope, text) or "make it a parameter, or bind it with `let`"
        if is_cell:
            otherwise = (
                f"a cell goes here: name one in a pattern, as in `cons({text}, h, t)`, "
                "or write `new()`, or leave it out"
            )
        hint = scope.suggest(text, [*scope.constructors, "true", "false", *visible], otherwise)
    message = f"there is no variable `{text}`"
    error = Diagnostic("name/unknown-variable", message, name.span, "not in scope", [], hint)
    is_misspelt = text in environment.locals or scope.nearest(text, visible)
    return error if is_misspelt or is_cell else import_for(scope, text, error)


def unknown_dotted(environment: Environment, name: syntax.Name, is_cell: bool) -> Diagnostic:
    """`a.b`, where `a` may have been meant for a module or for a variable."""
    first = name.text.partition(".")[0]
    if first in environment.scope.modules or first in library():
        return unknown_in_module(environment.scope, name)
    span = Span(name.span.source, name.span.start, name.span.start + len(first))
    error = unknown_variable(environment, syntax.Name(span, first), is_cell)
    error.message = f"there is no variable or module `{first}`"
    if meant := environment.scope.nearest(first, environment.scope.modules):
        error.hint = f"did you mean `{meant}`?"
    return error


def unknown_function(environment: Environment, name: syntax.Name) -> Diagnostic:
    text, scope = name.text, environment.scope
    if "." in text:
        return unknown_dotted(environment, name, is_cell=False)
    known = [*FUNCTIONS, *scope.constructors, *scope.functions]
    hint = scope.suggest(text, known, f"define it with `def {text}(...) = ...`")
    hint = _no_tree(scope, text) or hint
    message = f"there is no function or constructor `{text}`"
    error = Diagnostic("name/unknown-function", message, name.span, "not defined", [], hint)
    return import_for(scope, text, error)


def unknown_constructor(scope: Scope, name: syntax.Name) -> Diagnostic:
    text, message = name.text, f"there is no constructor `{name.text}`"
    error = Diagnostic("name/unknown-constructor", message, name.span, "not declared")
    if text in scope.functions or text in FUNCTIONS:
        error.hint = f"`{text}` is a function: a pattern can't call one, and a call has no labels"
        return error
    if "." in text:
        return unknown_in_module(scope, name)
    hint = scope.suggest(text, scope.constructors, "declare it in a `type`")
    error.hint = _no_tree(scope, text) or hint
    return import_for(scope, text, error)


def _call_form(callee: Function | Primitive) -> str:
    params = [param.name if isinstance(param, Local) else str(param) for param in callee.params]
    return f"{callee.name}({', '.join(params)})"


def wrong_argument_count(callee: Function | Primitive, call: syntax.Apply) -> Diagnostic:
    wanted, given = len(callee.params), len(call.args)
    hint = f"call it as `{_call_form(callee)}`"
    if given == 1 < wanted and isinstance(call.args[0], syntax.Pair):
        hint += ": a pair is one argument"
    elif wanted == 1 < given:
        hint += "; to pass a pair, write `a ** b` or `(a, b)` inside the call's own parentheses"
    return Diagnostic(
        "type/argument-count",
        f"`{callee.name}` takes {plural(wanted, 'argument')}, but is given {given or 'none'}",
        call.span,
        f"called with {plural(given, 'argument')}",
        [Note("defined here", callee.span)] if isinstance(callee, Function) else [],
        hint,
    )


def constructor_forms(constructor: Constructor) -> str:
    """How the constructor may be written, with its fields' types."""
    name, fields = constructor.name, [str(type) for type in constructor.fields]
    for at, label in enumerate(constructor.labels):
        fields[at] = f"{label}: {fields[at]}"
    short = f"`{name}({', '.join(fields)})`" if fields else f"`{name}`"
    if constructor.in_cell:
        return f"`{name}({', '.join(['<>', *fields])})`, or {short} with the cell left out"
    return short


def wrong_field_count(constructor: Constructor, given: int, span: Span) -> Diagnostic:
    wanted = len(constructor.fields)
    takes = plural(wanted, "field")
    if constructor.in_cell:
        takes = f"a cell and {takes}"
    hint = f"its form is {constructor_forms(constructor)}"
    if given == wanted + 1:
        hint += ": it lives in no cell, so it takes none"
    return Diagnostic(
        "type/field-count",
        f"`{constructor.name}` has {takes}, but is written with {plural(given, 'argument')}",
        span,
        f"{plural(given, 'argument')} here",
        [Note("declared here", constructor.span)] if constructor.span else [],
        hint,
    )


def ever_larger(call: Call, variable: Variable, type: Type) -> Diagnostic:
    name = call.function.name
    if type.is_static:
        message = f"`{name}` recurs with ever larger functions"
        label = "each round's function captures that of the last"
        return Diagnostic("type/unknown-function", message, call.span, label, hint=USE_A_DATATYPE)
    return Diagnostic(
        "type/ever-larger",
        f"`{name}` recurs at ever larger types",
        call.span,
        f"here its `{variable}` is `{type}`, which grows on each round",
        hint="each use is compiled at its own types, so recur at the same type: "
        "a list or a datatype can hold what grows",
    )


def refutable(binding: syntax.Binding, missing: str) -> Diagnostic:
    is_param = binding.span is binding.pattern.span
    return Diagnostic(
        "match/refutable-let",
        f"this {'parameter' if is_param else '`let` pattern'} doesn't match `{missing}`",
        binding.pattern.span,
        "can fail",
        hint=f"use `match`, with another arm for `{missing}`",
    )


def uneven_alternatives(scope: Scope, pattern: syntax.Pattern) -> Diagnostic | None:
    """For the first `|` whose sides bind different names."""
    for part in all_inside(pattern):
        for one, other in pairwise(part.choices if isinstance(part, syntax.OrPattern) else ()):
            for has, lacks in (one, other), (other, one):
                names, others = map(scope.variables_in, (has, lacks))
                if text := next((each for each in names if each not in others), None):
                    hint = "bind the same names on each side, or give them an arm each"
                    return Diagnostic(
                        "name/uneven-alternatives",
                        f"`{text}` is bound on only one side of this `|`",
                        names[text].span,
                        "bound here",
                        [Note("but not here", lacks.span)],
                        scope.suggest(text, scope.constructors, hint) if len(text) > 2 else hint,
                    )
    return None


def too_many_alternatives(arm: syntax.MatchArm) -> Diagnostic:
    message = "an arm is compiled once for each alternative, and these are too many or too large"
    hint = "move the arm's body into a function of its own, and call that"
    return Diagnostic("limit/match", message, arm.pattern.span, hint=hint)


def coverage_errors(
    scope: Scope, written: syntax.MatchExpr, missing: str | None, unreachable: list[int]
) -> list[Diagnostic]:
    errors = [_unreachable(scope, written, unreachable)] if unreachable else []
    if missing is not None:
        hint = f"add an arm such as `| {missing} => ...`"
        if any(isinstance(arm.pattern, syntax.Guarded) for arm in written.arms):
            hint += "; an arm with a guard doesn't count, as the guard may be false"
        elif unreachable:
            hint += "; until its arms cover every value, a match takes those of the one around it"
        span = written.span.to(written.scrutinee.span)
        message = f"this match has no arm for `{missing}`"
        notes = []
        if taken := _arm_taken_from(written):
            inner, arm = taken
            notes = [Note("this arm went to the match inside", arm.pattern.span)]
            hint = (
                "a match goes on until it covers every value, whatever the indentation: give "
                f"`match {inner.scrutinee.span.excerpt()}` all of its own arms first"
            )
        errors.append(Diagnostic("match/missing-arm", message, span, "not exhaustive", notes, hint))
    return errors


def _arm_taken_from(match: syntax.MatchExpr) -> tuple[syntax.MatchExpr, syntax.MatchArm] | None:
    """An arm of a match at the end of `match` that is lined up with those of `match` instead."""

    def column(arm: syntax.MatchArm) -> int:
        return arm.span.source.position(arm.pattern.span.start)[1]

    last = match.arms[-1].body
    while isinstance(last, (syntax.Let, syntax.IfExpr)):
        last = last.body if isinstance(last, syntax.Let) else last.no or last.yes
    if isinstance(last, syntax.MatchExpr) and column(last.arms[0]) != column(match.arms[-1]):
        for arm in last.arms[1:]:
            if column(arm) == column(match.arms[-1]):
                return last, arm
    return None


def _unreachable(scope: Scope, match: syntax.MatchExpr, positions: list[int]) -> Diagnostic:
    first, *later = positions
    error = Diagnostic(
        "match/unreachable-arm",
        "this arm can never be reached",
        match.arms[first].pattern.span,
        "the arms above take every value that it matches",
        [Note("nor can this one", match.arms[other].pattern.span) for other in later[:3]],
        "remove it, or move it above the arm that hides it: arms are tried from the top",
    )
    blame_misspelling(scope, match, first, error)
    return error


def blame_misspelling(
    scope: Scope, match: syntax.MatchExpr, position: int, error: Diagnostic
) -> bool:
    """Point `error` at a variable above an arm that looks like a misspelt constructor."""
    for name in _names_above(match, position):
        if name.text in scope.constructors or len(name.text) < 3:
            continue
        dotted = (each for each in scope.constructors if each.endswith(f".{name.text}"))
        if meant := next(dotted, None) or scope.nearest(name.text, scope.constructors):
            note = f"`{name.text}` is no constructor, so it is a variable and matches anything"
            error.notes.insert(0, Note(note, name.span))
            error.hint = f"did you mean `{meant}` instead of `{name.text}`?"
            return True
    return False


def _names_above(match: syntax.MatchExpr, position: int) -> Iterator[syntax.Name]:
    """The names in the patterns above an arm, and in a match that ended just before it."""
    arms = match.arms[:position][-ARMS_SEARCHED:]
    patterns = [arm.pattern for arm in arms]
    last = arms[-1].body if arms else None
    while isinstance(last, (syntax.MatchExpr, syntax.Let, syntax.IfExpr)):
        if isinstance(last, syntax.MatchExpr):
            patterns.append(last.arms[-1].pattern)
            last = last.arms[-1].body
        else:
            last = last.body if isinstance(last, syntax.Let) else last.no
    # Outer names first: a whole pattern that is a name is the likeliest slip.
    for pattern in patterns:
        if isinstance(pattern, syntax.Name):
            yield pattern
        elif isinstance(pattern, syntax.ConstructorPattern):
            patterns += pattern.args[:ARMS_SEARCHED]
        elif isinstance(pattern, syntax.PairPattern):
            patterns += pattern.left, pattern.right
