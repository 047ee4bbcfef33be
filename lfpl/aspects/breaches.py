"""Words what the rules of parts.py find wrong with one instance."""

from collections.abc import Callable, Iterator
from typing import assert_never

from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.conduct import Breach
from lfpl.aspects.ideas import clause, copying
from lfpl.aspects.naming import called_again, code, describe, destroys, site_name
from lfpl.aspects.signature import with_aspect
from lfpl.aspects.study import Studies, Study
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Expr, Function, Match, Use
from lfpl.core.types import Applied, is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic, Idea, Note
from lfpl.flow.anatomy import held_types
from lfpl.flow.steps import Calling

TYPES_SEARCHED = 100
LEAVE_OUT = "leave out the cells that are overwritten, and any `^1`: the compiler then chooses"


def errors_of(
    studies: Studies, study: Study, is_spoilt: Callable[[Study], bool] = lambda _: False
) -> Iterator[Diagnostic]:
    """`is_spoilt` tells a callee that fails only at the types that it is given."""
    flow, own = study.flow, _with_loops(studies, study)
    found = [breach for each in own for breach in each.found.breaches]
    breaches = {breach.culprit: breach for breach in reversed(found)}
    bodies = [each.flow.instance.function for each in own]
    errors = [_breach(breach, bodies) for breach in reversed(breaches.values())]
    for call in (c for each in own for c in each.flow.calls if not c.callee.function.host):
        declared = call.callee.function.declared
        is_unmet = declared and not call.callee.heap_free.issuperset(declared.heapfree)
        if is_unmet or (call.callee.type_args and is_spoilt(studies.of(call.callee, False))):
            errors.append(_not_heap_free(call))
    for error in (*errors, *_overstated(studies, study)):
        error.function = flow.instance.function.name
        yield error


def _with_loops(studies: Studies, study: Study) -> list[Study]:
    found = [study]
    for each in found:
        found += [
            callee
            for callee in studies.callees(each)
            if callee.flow.instance.function.host and callee not in found
        ]
    return found


def _breach(breach: Breach, bodies: list[Function]) -> Diagnostic:
    """`bodies` are the function and its loops."""
    site, position = breach.culprit
    action, used, victim = destroys(site, position), describe(breach.place), site.args[position]
    match breach.code:
        case "aspect/use-after-destroy":
            message = f"{used} is used after {site_name(site)} may have destroyed it"
            label, notes = "used here, after it is destroyed", [Note(action, site.span)]
            if isinstance(breach.place, Use) and breach.place.span is breach.place.local.span:
                label = "its value is still needed afterwards"
            elif bodies[1:] and breach.place.span.start < site.span.end:
                label = "used here in a later round of the loop"
        case "aspect/overlapping-arguments":
            message = f"{action}, which may share cells with {used}"
            label, notes = "this must stay whole", [Note(action, victim.span)]
        case "aspect/tangled-argument":
            message = f"{action}, which may hold the same cell in two places"
            label, notes = "updating one of its parts could change another", []
        case "aspect/view-escapes":
            return _view_escapes(breach)
        case _:
            assert_never(breach.code)
    hint = called_again(victim) or (_for_arrays(breach) if _holds_arrays(victim) else LEAVE_OUT)
    error = Diagnostic(breach.code, message, breach.place.span, label, notes, hint)
    error.ideas = copying([*_bound_to([victim, breach.place], bodies), victim], bodies[0])
    return error


def _holds_arrays(value: Expr) -> bool:
    pending, seen = [value.type], {value.type}
    for type in pending:
        if type.is_array:
            return True
        if isinstance(type, Applied) and len(seen) < TYPES_SEARCHED:
            pending += [each for each in held_types(type) if each not in seen]
            seen.update(pending)
    return False


def _for_arrays(breach: Breach) -> str:
    if breach.code == "aspect/tangled-argument":
        return "store a `copy` where an element is stored twice; to exchange two, use `array.swap`"
    return "an array is never copied by itself: read what you need first, or work on a `copy`"


def _bound_to(values: list[Expr], bodies: list[Function]) -> Iterator[Expr]:
    """What a `let` gives each array variable. It is there that a copy would part the two."""
    spans = [each.local.span for each in values if isinstance(each, Use) and _holds_arrays(each)]
    for expr in (each for body in bodies for each in subexpressions(body.body)) if spans else ():
        if isinstance(expr, Match) and expr.arms[0].pattern.span in spans:
            yield expr.scrutinee


def _view_escapes(breach: Breach) -> Diagnostic:
    return Diagnostic(
        "aspect/view-escapes",
        f"{site_name(breach.culprit[0])} may keep {code(breach.place)}, a view that is only lent",
        breach.place.span,
        "this may end up in the result, in another `mut` argument or in one of its own elements",
        hint="have the function give a `copy` of it, or pass the whole array with the indices",
    )


def _not_heap_free(call: Calling) -> Diagnostic:
    callee = call.callee.function
    given = list(zip(callee.variables, call.site.type_args, call.callee.type_args, strict=True))
    variable, type = next((v, type) for v, type, closed in given if not is_heap_free(closed))
    return Diagnostic(
        "aspect/not-heap-free",
        f"`{callee.name}` needs a type that holds no cells for `{variable}`, and gets `{type}`",
        call.site.span,
        f"`{variable}` is `{type}` here",
        [Note(f"`{callee.name}` is safe only then", callee.span)],
        f"write a version of `{callee.name}` for `{type}`, which copies what it uses twice",
    )


def _overstated(studies: Studies, study: Study) -> Iterator[Diagnostic]:
    function, conduct = study.flow.instance.function, study.found
    if function.declared is None:
        return
    for position, parts in enumerate(studies.parts_of_params(study.flow)):
        found = DESTROYED if parts & conduct.demands else SHARED if parts & conduct.shares else READ
        param, declared = function.params[position], function.declared.aspects[position]
        if declared and declared > found:
            fact = f"`{function.name}` may destroy it"
            if found == SHARED:
                fact = "the result may share its cells"
            yield Diagnostic(
                "aspect/declared-too-high",
                f"`{param.name}` is declared with aspect {declared}, but {fact}",
                function.declared.param_spans[position],
                f"the body allows aspect {found} at most",
                hint=f"declare it `{with_aspect(param.type, found)}`",
            )
    if conduct.tangled_at and not function.declared.tangled:
        site, hint = conduct.tangled_at, f"add `tangled` after the result type of `{function.name}`"
        yield Diagnostic(
            "aspect/tangled-result",
            f"the result of `{function.name}` may hold the same cell in two places",
            site.span,
            "two parts of this may share cells",
            [Note("this signature has no `tangled`", function.declared.span)],
            "give each part cells of its own",
            ideas=[Idea(hint, [clause(function.declared, "tangled")])],
        )
