"""Takes a goal that could not be proved, and gives an error with facts and an example."""

from collections.abc import Sequence

from lfpl.contracts.paths import Goal, Stake
from lfpl.contracts.program import with_loops
from lfpl.contracts.solver import Valuation
from lfpl.contracts.terms import Polynomial
from lfpl.contracts.values import LENGTH, Composite, Value
from lfpl.core.contracts import Condition, spelled
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Function
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span

FACTS_SHOWN, VALUES_SHOWN, CALLS_SHOWN = 3, 6, 2
HELP = (
    "state a simpler step with an `assert` or a helper's `ensures`, name a product and pass it "
    "as a parameter, or split the function"
)


def unproved(root: Function, goal: Goal, example: Valuation | None, near: set[int]) -> Diagnostic:
    """With no `example`, the solver has given up. Facts about the `near` atoms bear on the goal."""
    said = goal.phrasing
    error = Diagnostic(said.code, f"can't prove that {said.what}", goal.span, hint=said.hint)
    if goal.cause:
        error.notes = [Note(_summary(goal.cause), goal.cause.span)]
    elif example is None:
        error.code, error.hint = "contract/gave-up", HELP
        error.message = f"the solver gave up on proving that {said.what}"
        error.label = f"needs `{said.needs}`" * bool(said.needs)
    elif said.code == "contract/missing-arm":
        _word_missing_arm(root, error, _pattern(said.subject, example))
    else:
        values = {name: term.value(example) for name, term in said.shown}
        shown = [f"{name} = {value}" for name, value in values.items() if name != str(value)]
        parts = [f"needs `{said.needs}`"] * bool(said.needs)
        parts += [f"may have {', '.join(shown[:VALUES_SHOWN])}"] * bool(shown)
        error.label = ", but ".join(parts)
    error.notes += [*said.notes, *_facts(goal, near)]
    _lead_with_own_code(root, error, goal)
    error.function = root.name
    if goal.stake is not Stake.DUTY and root.contract and root.contract.total:
        error.notes.append(Note("`total` demands it", root.contract.total))
    return error


def impossible(root: Function, condition: Condition, earlier: Sequence[Condition]) -> Diagnostic:
    others = " with those before it" * bool(earlier)
    return Diagnostic(
        "contract/impossible",
        f"no arguments meet the `requires` of `{root.name}`",
        condition.span,
        f"`{spelled(condition)}` can't hold{others}",
        hint="mend the condition: as it is, nothing could call the function",
        function=root.name,
    )


def too_large(root: Function) -> Diagnostic:
    message = f"the solver gave up on `{root.name}`"
    label = "it has too many loops, or recurs at other types"
    hint = "move some of its work into functions with contracts of their own"
    return Diagnostic("contract/gave-up", message, root.span, label, hint=hint, function=root.name)


def _summary(error: Diagnostic) -> str:
    return ": ".join(filter(None, [error.message, error.label]))


def _word_missing_arm(root: Function, error: Diagnostic, missing: str) -> None:
    error.message, error.label = f"this match has no arm for `{missing}`", "not exhaustive"
    error.hint = f"add an arm such as `| {missing} => ...`"
    if root.contract and root.contract.requires:
        error.label = "the `requires` doesn't rule that out"
        error.hint += ", or rule it out with `requires`"
    else:
        error.code = "match/missing-arm"


def _pattern(value: Value, example: Valuation, depth: int = 4) -> str:
    """As much of it as has been looked at."""
    if isinstance(value, Polynomial) and depth == 4:
        return str(value.value(example))
    if not isinstance(value, Composite) or value.type.is_array or not depth:
        return "_"
    if LENGTH in value.gauges:
        count = value.length.value(example)
        return f"[{', '.join('_' * count)}]" if count <= 4 else "_ :: " * 4 + "_ :: _"
    constructors = value.type.datatype.constructors
    made = next((each for each in constructors if value.is_a(each).holds(example)), constructors[0])
    inner = depth if value.type.is_pair else depth - 1
    parts = [
        _pattern(each, example, inner) for each in value.fields.get(made, [None] * len(made.fields))
    ]
    if made.name == "**":
        return " ** ".join(parts)
    return f"{made.name.replace('&', '')}({', '.join(parts)})" if parts else made.name


def _facts(goal: Goal, near: set[int]) -> list[Note]:
    found: dict[object, Note] = {}
    for trail in goal.trail.backwards():
        note = trail.note
        bears = trail.fact and not near.isdisjoint(trail.fact.atoms())
        if note and bears and note.span is not goal.span and len(found) < FACTS_SHOWN:
            found.setdefault(note.span.order, Note(f"known: {note.message}", note.span))
    return list(found.values())[::-1]


def _lead_with_own_code(root: Function, error: Diagnostic, goal: Goal) -> None:
    """A callee with no contract is not wrong by itself, so the call of it is to blame."""
    calls = [each for each in goal.calls if not each.function.host]
    own = [each for each in calls if _is_in(root, each.span)]
    if own and not _is_in(root, goal.span):
        error.notes = [Note(error.label or "here", error.span), *error.notes[:CALLS_SHOWN]]
        name = own[-1].function.name.partition("[")[0]
        error.span, error.label = own[-1].span, f"in this call of `{name}`"


def _is_in(root: Function, span: Span) -> bool:
    """Whether it lies in the function's definition."""
    inside = (each.span for part in with_loops(root) for each in subexpressions(part.body))
    end = max(each.end for each in inside if each.source is root.span.source)
    return span.source is root.span.source and root.span.start <= span.start < end
