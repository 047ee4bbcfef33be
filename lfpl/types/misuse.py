"""The wording of errors about places, `mut` and jumps."""

from collections.abc import Sequence
from itertools import combinations

from lfpl.core.tree import Expr, Function, Local, Number, Use
from lfpl.diagnostics.diagnostic import Diagnostic, Idea, Note
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.types.environment import Environment
from lfpl.types.statements import Accessor, Place


def not_a_place(environment: Environment, written: syntax.Expr, root: syntax.Expr) -> Diagnostic:
    if isinstance(root, syntax.Name) and root.text not in environment.scope.constructors:
        known = [name for name, bindings in environment.locals.items() if bindings]
        declare = f"a variable starts with `let`, as in `let {root.text} = ...;`"
        message = f"there is no variable `{root.text}` to assign"
        hint = environment.scope.suggest(root.text, known, declare)
        return Diagnostic("name/unknown-variable", message, root.span, "not defined", hint=hint)
    return Diagnostic(
        "type/place",
        f"`{written.span.excerpt()}` can't be assigned",
        root.span,
        "this is not a variable",
        hint="a place is a variable, or a field, an element or a view of one: "
        "give the value a name with `let` first",
    )


def captured(local: Local, written: syntax.Expr) -> Diagnostic:
    return Diagnostic(
        "type/place",
        f"a `fn` or a guard can't assign `{local.name}`, which belongs to the code around it",
        written.span,
        "it has only the variable's value",
        [Note(f"`{local.name}` is bound here", local.span)],
        "use a `for` loop in place of the function, or have the function give the new value",
    )


def outside_a_loop(written: syntax.Leave, in_a_function: bool) -> Diagnostic:
    hint = "to leave the function, write `return`"
    if in_a_function:
        hint = "a `fn` can't leave a loop around it: have it give a value that the loop tests"
    message = f"`{written.word}` is not inside a loop"
    return Diagnostic("type/place", message, written.span, "no loop to leave", hint=hint)


def not_mutable(written: syntax.MutArgument) -> Diagnostic:
    hint = "remove `mut`, or write it before the parameter too, as in `def f(mut x)`"
    message = f"`{written.span.excerpt()}` is passed to a parameter that is not `mut`"
    return Diagnostic("type/mut", message, written.span, "this is never assigned", hint=hint)


def needs_mut(callee: Function, position: int, written: syntax.Expr) -> Diagnostic:
    param = callee.params[position]
    error = Diagnostic(
        "type/mut",
        f"`{callee.name}` assigns its argument `{param.name}`, so the call must say `mut`",
        written.span,
        "this has no `mut`",
        [Note(f"`{param.name}` is `mut`", param.span)],
        "give the value a name with `let`, and pass that with `mut`",
    )
    if isinstance(written, syntax.Name | syntax.Select | syntax.Index | syntax.View):
        start = Span(written.span.source, written.span.start, written.span.start)
        error.hint = f"write `mut {written.span.excerpt()}`"
        error.remedy = Idea(error.hint, [(start, "mut ")])
    return error


def mutating_value(name: syntax.Name) -> Diagnostic:
    return Diagnostic(
        "type/mut",
        f"`{name.text}` has a `mut` parameter, so it can't be used as a value",
        name.span,
        "this must be called",
        hint=f"pass a function that gives the new value: `fn(x) => {{ {name.text}(mut x); x }}`",
    )


def differs_from_signature(param: Local, declared: Span, is_mut: bool) -> Diagnostic:
    has, lacks = ("definition", "signature") if is_mut else ("signature", "definition")
    return Diagnostic(
        "type/mut",
        f"`{param.name}` is `mut` in the {has}, but not in the {lacks}",
        declared if is_mut else param.span,
        "this has no `mut`",
        [Note("this has", param.span if is_mut else declared)],
        "write `mut` in both, or in neither",
    )


def overlapping(places: Sequence[Place]) -> Diagnostic | None:
    """An error if two are sure to overlap, whatever their indices come to."""
    for first, second in combinations(places, 2):
        pairs = zip(first.steps, second.steps, strict=False)
        if first.root is second.root and all(_meet(*pair) for pair in pairs):
            both = f"`{first.span.excerpt()}` and `{second.span.excerpt()}`"
            return Diagnostic(
                "aspect/overlapping-places",
                f"the `mut` places {both} overlap",
                second.span,
                "this would be assigned twice",
                [Note("the other place", first.span)],
                "pass places that are apart, or put one of the values in a variable of its own",
            )
    return None


def _meet(one: Accessor, other: Accessor) -> bool:
    if one.label or other.label:
        return one.label == other.label
    if not (one.is_view or other.is_view):
        return _same(one.start, other.start)
    if not (one.indices and other.indices):
        return True
    bounds = [_bounds(one), _bounds(other)]
    known = [each for each in bounds if each]
    return len(known) == 2 and max(low for low, _ in known) < min(high for _, high in known)


def _same(one: Expr | None, other: Expr | None) -> bool:
    if isinstance(one, Use) and isinstance(other, Use):
        return one.local is other.local
    return isinstance(one, Number) and isinstance(other, Number) and one.value == other.value


def _bounds(step: Accessor) -> tuple[float, float] | None:
    """Those of a step that is written with numbers alone."""
    if not all(isinstance(each, Number) for each in step.indices):
        return None
    low = step.start.value if isinstance(step.start, Number) else 0
    if not step.is_view:
        return low, low + 1
    return low, step.stop.value if isinstance(step.stop, Number) else float("inf")


def behind_a_shared_reference(contents: syntax.Unary) -> Diagnostic:
    name = contents.operand.span.excerpt()
    return Diagnostic(
        "type/place",
        f"`{contents.span.excerpt()}` is no place, unless `{name}` is a unique reference",
        contents.span,
        "other code could see it half changed",
        hint=f"take the contents out with `swap({name}, ...)`, change them, and put them back",
    )


def unique_too_late(reference: syntax.Expr) -> Diagnostic:
    name = reference.span.excerpt()
    return Diagnostic(
        "type/place",
        f"`{name}` is written as a shared reference, before it turns out to be a unique one",
        reference.span,
        "its qualifier is not known here",
        hint="give the function a signature, as in `f : mut linear Ref(N) -> ()`",
    )
