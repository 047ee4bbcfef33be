"""Takes places, and gives the bindings that take their values out and put new ones back.

    s.items[i]          let stock(items, n) = s      e = index(items, i)         going in
                        let items = store(items, i, e)      s = stock(items, n)  coming back

A variable that is bound again hides its older value, as everywhere in sequence.py.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from lfpl.core import arrays
from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import ADD, LENGTH
from lfpl.core.tree import (
    UNNAMED,
    Arm,
    Construct,
    Destructure,
    Expr,
    Local,
    Match,
    Number,
    Use,
    Wildcard,
)
from lfpl.core.types import Applied, Constructor, Type
from lfpl.diagnostics.source import Span
from lfpl.record import field, record, replace
from lfpl.types.bindings import Let, operate, paired, use
from lfpl.types.body import left_out
from lfpl.types.statements import Accessor, Place
from lfpl.walk import Walk, walk

# The rest of a place, and the variable that is to have its value.
_Trail = tuple[Sequence[Accessor], Local]


def same_index(one: Accessor, other: Accessor) -> bool:
    """Of two steps to an element, whose indices are variables or numbers."""
    first, second = one.start, other.start
    if isinstance(first, Use) and isinstance(second, Use):
        return first.local is second.local
    return isinstance(first, Number) and isinstance(second, Number) and first.value == second.value


@record
class Passage:
    """The way to some places of one variable, and back."""

    going: list[Let] = field(default_factory=list)
    coming: list[Let] = field(default_factory=list)


def assignment(place: Place, value: Expr) -> list[Let]:
    """The place has a step. Its indices and the value are variables or numbers."""
    whole, passage = _container(place)
    span, subject, last = place.span, whole.local, place.steps[-1]
    updated: Expr
    if last.label:
        updated = _with_field(whole, last, value)
    elif last.is_view:
        updated = operate(span, subject.type, arrays.PASTE, whole, *_bounds(last, whole), value)
    else:
        updated = operate(span, subject.type, arrays.STORE, whole, *last.indices, value)
    return [*passage.going, (subject, updated), *passage.coming]


def exchange(place: Place, other: Accessor) -> list[Let]:
    """As `std.array.swap` does it."""
    whole, passage = _container(place)
    subject, steps = whole.local, [place.steps[-1], other]
    parts = [_part(step, type_at(subject.type, [step])) for step in steps]
    bindings = list[Let]()
    for step, part in zip(steps, parts, strict=True):
        both = paired(subject, part)
        bindings.append((both, operate(step.span, both.type, arrays.TAKE, whole, *step.indices)))
    for step, part in zip(steps, reversed(parts), strict=True):
        filled = operate(step.span, subject.type, arrays.PUT, whole, *step.indices, use(part))
        bindings.append((subject, filled))
    return [*passage.going, *bindings, *passage.coming]


def _container(place: Place) -> tuple[Use, Passage]:
    """What the last step of the place is taken from."""
    passage, way = Passage(), place.steps[:-1]
    if not way:
        return use(place.root, _root_span(place)), passage
    subject = _part(way[-1], type_at(place.root.type, way))
    walk(_enter(place.root, [(way, subject)], passage))
    return use(subject), passage


def lending(places: Sequence[Place]) -> tuple[list[Local], Passage]:
    """The variables that have the places' values in between. They must be apart, or fault."""
    passage, trails = Passage(), dict[Local, list[_Trail]]()
    leaves = [
        _part(each.steps[-1], type_at(each.root.type, each.steps)) if each.steps else each.root
        for each in places
    ]
    for place, leaf in zip(places, leaves, strict=True):
        if place.steps:
            trails.setdefault(place.root, []).append((place.steps, leaf))
    for root, some in trails.items():
        walk(_enter(root, some, passage))
    return leaves, passage


def evaluated(place: Place, atoms: list[Expr], checks: list[Let]) -> Place:
    """It takes its indices off the start of `atoms`, and has no view but at its end."""
    steps = [
        replace(step, start=step.start and atoms.pop(0), stop=step.stop and atoms.pop(0))
        for step in place.steps
    ]
    return _without_inner_views(Place(place.span, place.root, steps), checks)


def _without_inner_views(place: Place, lets: list[Let]) -> Place:
    """`a[i..j][k]` is `a[i + k]`, after the checks that this adds to `lets`."""
    if not any(step.is_view for step in place.steps[:-1]):
        return place
    steps: list[Accessor] = []
    subject: Expr = use(place.root, _root_span(place))
    for step in place.steps:
        lets.append((part := _part(step, type_at(subject.type, [step])), _read(subject, step)))
        if steps and steps[-1].is_view:
            start = steps.pop().start or Number(step.span, N, 0)
            ends = _bounds(step, subject) if step.is_view else step.indices
            moved = [Local(step.span, N, UNNAMED) for _ in ends]
            lets += [
                (at, operate(step.span, N, ADD, start, end))
                for at, end in zip(moved, ends, strict=True)
            ]
            step = replace(step, start=use(moved[0]), stop=use(moved[1]) if step.is_view else None)
        steps.append(step)
        subject = use(part)
    return Place(place.span, place.root, steps)


def type_at(type: Type, steps: Sequence[Accessor]) -> Type:
    for step in steps:
        assert isinstance(type, Applied)
        if step.label:
            first = type.datatype.constructors[0]
            type = type.fields(first)[first.labels.index(step.label)]
        elif not step.is_view:
            type = type.args[0]
    return type


def _root_span(place: Place) -> Span:
    span = place.span
    return Span(span.source, span.start, span.start + len(place.root.name))


def _part(step: Accessor, type: Type) -> Local:
    """A message calls it what the source does."""
    return Local(step.span, type, step.span.excerpt())


def _bounds(view: Accessor, subject: Expr) -> list[Expr]:
    stop = view.stop or operate(view.span, N, LENGTH, subject)
    return [view.start or Number(view.span, N, 0), stop]


def _read(subject: Expr, step: Accessor) -> Expr:
    span, type = step.span, type_at(subject.type, [step])
    if step.is_view:
        return operate(span, type, arrays.VIEW, subject, *_bounds(step, subject))
    if not step.label:
        return operate(span, type, arrays.INDEX, subject, *step.indices)
    arms = [
        Arm(pattern, use(fields[constructor.labels.index(step.label)]))
        for constructor, pattern, fields in _openings(subject)
    ]
    return Match(span, type, subject, arms)


def _openings(subject: Expr) -> Iterator[tuple[Constructor, Destructure, list[Local]]]:
    span, type = subject.span, subject.type
    assert isinstance(type, Applied)
    for each in type.datatype.constructors:
        pairs = zip(type.fields(each), each.labels, strict=True)
        fields = [Local(span, its, f"{span.excerpt()}.{label}") for its, label in pairs]
        cell = Wildcard(span, CELL, left_out=True) if each.in_cell else None
        yield each, Destructure(span, type, each, cell, [*fields]), fields


def _closed(span: Span, pattern: Destructure, fields: list[Expr]) -> Construct:
    cell = pattern.cell and left_out(span)
    return Construct(span, pattern.type, pattern.constructor, cell, fields)


def _with_field(subject: Expr, step: Accessor, value: Expr) -> Expr:
    arms = []
    for constructor, pattern, fields in _openings(subject):
        values: list[Expr] = [*map(use, fields)]
        values[constructor.labels.index(step.label)] = value
        arms.append(Arm(pattern, _closed(step.span, pattern, values)))
    return Match(step.span, subject.type, subject, arms)


def _enter(subject: Local, trails: list[_Trail], passage: Passage) -> Walk[None]:
    groups: list[list[_Trail]] = []
    for trail in trails:
        if group := next((each for each in groups if _go_together(each[0], trail)), None):
            group.append(trail)
        else:
            groups.append([trail])
    steps = [group[0][0][0] for group in groups]
    parts = [
        _part(step, type_at(subject.type, [step])) if len(group[0][0]) > 1 else group[0][1]
        for step, group in zip(steps, groups, strict=True)
    ]
    start = steps[0].span
    whole = use(subject, Span(start.source, start.start, start.start + len(subject.name)))
    going, coming = (_through_fields if steps[0].label else _through_indices)(whole, steps, parts)
    passage.going += going
    for part, group in zip(parts, groups, strict=True):
        if len(group[0][0]) > 1:
            yield _enter(part, [(rest[1:], leaf) for rest, leaf in group], passage)
    passage.coming += coming


def _go_together(one: _Trail, other: _Trail) -> bool:
    first, second = one[0][0], other[0][0]
    if len(one[0]) == 1 or len(other[0]) == 1:
        return False
    return first.label == second.label if first.label else same_index(first, second)


def _through_fields(
    whole: Use, steps: list[Accessor], parts: list[Local]
) -> tuple[list[Let], list[Let]]:
    [(constructor, pattern, fields), *others] = _openings(whole)
    pairs = list(zip(steps, parts, strict=True))
    if others:
        coming: list[Let] = [(whole.local, _with_field(whole, s, use(part))) for s, part in pairs]
        return [(part, _read(whole, step)) for step, part in pairs], coming
    for step, part in pairs:
        fields[constructor.labels.index(step.label)] = part
    pattern.fields = [*fields]
    return [(pattern, whole)], [(whole.local, _closed(steps[0].span, pattern, [*map(use, fields)]))]


def _through_indices(
    whole: Use, steps: list[Accessor], parts: list[Local]
) -> tuple[list[Let], list[Let]]:
    subject, type = whole.local, whole.type
    if len(steps) == 1 and not steps[0].is_view:
        [step], [part] = steps, parts
        stored = operate(step.span, type, arrays.STORE, whole, *step.indices, use(part))
        return [(part, _read(whole, step))], [(subject, stored)]
    going, coming, runs = list[Let](), list[Let](), list[list[Expr]]()
    for step, part in zip(steps, parts, strict=True):
        span, indices = step.span, step.indices
        if step.is_view:
            start, stop = _bounds(step, whole)
            going.append((end := Local(span, N, UNNAMED), stop))
            runs.append(indices := [start, use(end)])
        else:
            runs.append([*indices, operate(span, N, ADD, *indices, Number(span, N, 1))])
        out, back = (arrays.SPLIT, arrays.JOIN) if step.is_view else (arrays.TAKE, arrays.PUT)
        both = paired(subject, part)
        going.append((both, operate(span, both.type, out, whole, *indices)))
        coming.append((subject, operate(span, type, back, whole, *indices, use(part))))
    for (_, first), (step, second) in combinations(zip(steps, runs, strict=True), 2):
        apart = operate(step.span, arrays.APART.result, arrays.APART, *first, *second)
        going.append((Wildcard(step.span, apart.type), apart))
    return going, coming
