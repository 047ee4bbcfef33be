"""Reduces a comparison of two values to one of two words: the first pair in which they differ.

    p < q, at N ** L(N)         if p == q goto next else done(p, q)
                                next: c = call compare[L(N)](p.1, q.1);  goto done(c, 0)
                                done(x, y): x < y

A type with a choice of fields gets a routine, which gives -1, 0 or 1. That is one loop for all the
types that can hold each other. Where a value forks, the loop stashes its place to come back to.
An array is walked as a list is. A NaN counts as greater whichever side it is on, so a test of
values that can hold floats is first turned into `<` or `<=`.
"""

from collections.abc import Container, Iterator, Sequence

from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import ADD, AT_LEAST, AT_MOST, EQUAL, GREATER, LESS, UNEQUAL, Comparison
from lfpl.core.scalars import I64
from lfpl.core.tree import Function, Number
from lfpl.core.types import Applied, Type, has_head
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance
from lfpl.ir import nodes as ir
from lfpl.ir.decide import dispatch, dispatch_constructors
from lfpl.ir.layout import Alternative, Field, Layout, Layouts
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.ir.packed import load_word, read_element
from lfpl.ir.writer import CodeWriter
from lfpl.record import record
from lfpl.walk import recursive_groups

# The words of the left value, and those of the right.
Sides = tuple[list[Atom], list[Atom]]


@record
class _Kin:
    """Types that can hold each other. It `forks` if a constructor has two fields of them.

    It `stashes` if it or anything that it holds forks, and likewise it `has_floats`.
    """

    types: set[Applied]
    forks: bool
    stashes: bool
    has_floats: bool


class Comparer:
    """Makes the comparisons of one unit. `finish` gives the routines that they call."""

    def __init__(self, layouts: Layouts, marked: Container[Type]) -> None:
        self.layouts = layouts
        self.marked = marked
        self.kin: dict[Applied, _Kin] = {}
        self.routines: dict[tuple[Applied, Span | None], Routine] = {}
        self.pending: list[tuple[Routine, Applied]] = []

    def reduce(
        self, type: Applied, test: Comparison, words: list[Atom], block: Block, span: Span
    ) -> tuple[Block, Comparison, list[Atom]]:
        """Continues `block`. Gives where it goes on, and a test of two words that does for this."""
        width = self.layouts.width(type, span)
        sides = words[:width], words[width:]
        parts = self.parts([Field(type, 0, width)], span)
        if not parts:
            return block, test, [0, 0]
        self.survey(type, span)
        if test in (GREATER, AT_LEAST) and any(self.kin[part.type].has_floats for part in parts):
            test, sides = test.mirrored, (sides[1], sides[0])
        if test in (EQUAL, UNEQUAL):
            # Lengths that differ settle it at once.
            parts[:0] = [Field(N, part.offset + 2, 1) for part in parts if part.type.is_array]
        if len(parts) == 1:
            return block, test, self.pair(parts[0].type, _cut(sides, parts[0]), 0, block, span)
        done = Block([Var(), Var()])
        for part in parts[:-1]:
            pair = self.pair(part.type, _cut(sides, part), 0, block, span)
            block, differ = _fork(block, EQUAL, pair)
            differ.jump(done, list(pair))
        block.jump(done, self.pair(parts[-1].type, _cut(sides, parts[-1]), 0, block, span))
        return done, test, list(done.params)

    def finish(self) -> list[Routine]:
        while self.pending:
            _Walker(self, *self.pending.pop()).write()
        return list(self.routines.values())

    def parts(self, fields: list[Field], span: Span) -> list[Field]:
        """The fields in order, with pairs and the like opened, and without those of one value."""
        found, pending = [], fields[::-1]
        while pending:
            part = pending.pop()
            if part.width and not has_head(part.type):
                [only] = self.layouts.of(part.type, span).alternatives
                pending += [
                    Field(each.type, part.offset + each.offset, each.width)
                    for each in reversed(only.fields)
                ]
            elif part.width and part.type is not CELL:
                found.append(part)
        return found

    def survey(self, type: Applied, span: Span) -> None:
        if type in self.kin:
            return
        held = {
            layout.type: [self.parts(fields, span) for fields in _choices(layout)]
            for layout in self.layouts.reachable([type], span)
            if layout.type not in self.kin
        }

        def inside(type: Applied) -> list[Applied]:
            return [part.type for parts in held.get(type, ()) for part in parts]

        for group in recursive_groups(held, inside):
            if group[0] in held:
                types = set(group)
                owns = (sum(p.type in types for p in parts) for t in group for parts in held[t])
                forks = max(owns, default=0) > 1
                below = [self.kin[each] for t in group for each in inside(t) if each not in types]
                is_float = bool(group[0].scalar and group[0].scalar.is_float)
                stashes = forks or any(each.stashes for each in below)
                kin = _Kin(types, forks, stashes, is_float or any(k.has_floats for k in below))
                self.kin.update(dict.fromkeys(group, kin))

    def pair(
        self, type: Applied, sides: Sides, stashed: Atom, block: Block, span: Span
    ) -> list[Atom]:
        """Two words that stand as these values do. `stashed` words of scratch are in use."""
        if type.scalar and (type.scalar.is_float or not I64.holds(type.scalar.largest)):
            return _as_signed(type, sides[0][0], sides[1][0], block)
        if type.is_array:
            if not self.parts(self.layouts.elements(type, span).fields, span):
                return [sides[0][2], sides[1][2]]
        elif not any(c.in_cell or c.fields for c in type.datatype.constructors):
            return [sides[0][0], sides[1][0]]
        stashes = self.kin[type].stashes
        # One that can fail is made for each comparison, so that the fault has the right place.
        key = type, span if stashes else None
        if key not in self.routines:
            function = Function(span, f"compare[{type}]", (), [], N, Number(span, N, 0), None)
            self.routines[key] = Routine(Instance(function, ()), Block(), 1, members=0)
            self.pending.append((self.routines[key], type))
        args = [*sides[0], *sides[1], *[stashed] * stashes]
        block.instrs.append(
            ir.Invoke([sign := Var()], args, self.routines[key], ir.FaultSite(span))
        )
        return [sign, 0]


@record
class _Alike:
    """Two values of one constructor: their cells if it has one, `in_cell`, and else their words.

    `stashed` counts the words of scratch in use. `tie` is the result if all that is left is equal.
    """

    fields: list[Field]
    in_cell: Alternative | None
    sides: Sides
    stashed: Atom
    tie: Atom


class _Walker:
    """Writes one routine. The block for each type takes both values, `stashed` and `tie`."""

    def __init__(self, comparer: Comparer, routine: Routine, type: Applied) -> None:
        self.comparer = comparer
        self.routine = routine
        self.type = type
        self.kin = comparer.kin[type]
        self.span = routine.function.span
        self.site = ir.FaultSite(self.span)
        self.starts: dict[Applied, Block] = {}
        self.pending: list[Applied] = []
        self.equal = Block([Var("stashed"), Var("tie")])
        self.differ = Block([Var(), Var()])
        # Where the loop goes on with each kind of stashed place, by the number on top of it.
        self.resumes: list[Block] = []

    def write(self) -> None:
        entry = self.routine.entry
        words = 2 * self.layout(self.type).width
        entry.params = [Var() for _ in range(words + self.kin.stashes)]
        base: Atom = entry.params[-1] if self.kin.stashes else 0
        entry.jump(self.start(self.type), [*entry.params[:words], base, 0])
        while self.pending:
            layout = self.layout(self.pending.pop())
            (self.behead if layout.elements else self.choose)(layout)
        for block, sign in zip(_fork(self.differ, LESS, self.differ.params), (-1, 1), strict=True):
            block.exit = ir.Return([sign], [])
        (stashed, tie), done = self.equal.params, self.equal
        if self.resumes:
            done, more = _fork(done, EQUAL, [stashed, base])
            more.instrs.append(ir.Stashed([number := Var()], [stashed], -1))
            dispatch(more, number, dict(enumerate(self.resumes)), None)
        done.exit = ir.Return([tie], [])

    def layout(self, type: Applied) -> Layout:
        return self.comparer.layouts.of(type, self.span)

    def start(self, type: Applied) -> Block:
        if type not in self.starts:
            words = [Var() for _ in range(2 * self.layout(type).width)]
            self.starts[type] = Block([*words, Var("stashed"), Var("tie")])
            self.pending.append(type)
        return self.starts[type]

    def behead(self, layout: Layout) -> None:
        """Go on with the first elements and the rest, if neither array is empty."""
        assert layout.elements
        code = CodeWriter(self.starts[layout.type], self.site)
        _, left, left_length, _, right, right_length, stashed, tie = code.block.params
        ended, sides = Block(), []
        for length in left_length, right_length:
            code.unless(UNEQUAL, length, 0).jump(ended)
        both, one = _fork(ended, EQUAL, [left_length, right_length])
        both.jump(self.equal, [stashed, tie])
        one.jump(self.differ, [left_length, right_length])
        for address, length in (left, left_length), (right, right_length):
            rest = code.address(address, 1, layout.elements.stride), code.calculate("-", length, 1)
            sides.append([*read_element(code, layout.elements, address, 0), 0, *rest])
        [fields] = _choices(layout)
        self.fields(_Alike(fields, None, (sides[0], sides[1]), stashed, tie), code.block)

    def choose(self, layout: Layout) -> None:
        """Go on with the fields if both values have the same constructor."""
        block = self.starts[layout.type]
        *words, stashed, tie = block.params
        left, right = sides = list[Atom](words[: layout.width]), list[Atom](words[layout.width :])
        if layout.type in self.comparer.marked:
            for side in sides:
                block.instrs.append(ir.Unmark([head := Var()], side[:1]))
                side[0] = head
        alternatives = layout.alternatives
        cases = {each.constructor.index: Block() for each in alternatives}
        dispatch_constructors(block, left[0], layout, cases, None)
        other = Block([Var()])
        ranks = {index: Block() for index in cases}
        dispatch_constructors(other, right[0], layout, ranks, None)
        for index, alternative in enumerate(alternatives):
            ranks[index].jump(self.differ, [other.params[0], index])
            same, unlike = Block(), Block()
            dispatch_constructors(cases[index], right[0], layout, {index: same}, unlike)
            unlike.jump(other, [index])
            place = _Alike(alternative.fields, None, sides, stashed, tie)
            if alternative.constructor.in_cell:
                place.in_cell, place.sides = alternative, (left[:1], right[:1])
            if place.in_cell and not self.kin.has_floats:
                shared, same = _fork(same, EQUAL, [left[0], right[0]])
                shared.jump(self.equal, [stashed, tie])
            self.fields(place, same)

    def fields(self, place: _Alike, block: Block) -> None:
        parts = self.comparer.parts(place.fields, self.span)
        for at, part in enumerate(parts):
            if part.type not in self.kin.types:
                pair = self.pair(place, part, block)
                block, differ = _fork(block, EQUAL, pair)
                differ.jump(self.differ, list(pair))
                continue
            later = parts[at + 1 :]
            if later and self.kin.forks:
                top, resume, resumed = self.stash(place, later, block)
                self.descend(place, part, top, place.tie, block)
                place, block = resumed, resume
            else:
                block, tie = self.break_tie(place, later, block)
                self.descend(place, part, place.stashed, tie, block)
                return
        block.jump(self.equal, [place.stashed, place.tie])

    def descend(self, place: _Alike, part: Field, stashed: Atom, tie: Atom, block: Block) -> None:
        left, right = _read(place, part, CodeWriter(block, self.site))
        block.jump(self.start(part.type), [*left, *right, stashed, tie])

    def pair(self, place: _Alike, part: Field, block: Block) -> list[Atom]:
        sides = _read(place, part, CodeWriter(block, self.site))
        return self.comparer.pair(part.type, sides, place.stashed, block, self.span)

    def break_tie(self, place: _Alike, later: list[Field], block: Block) -> tuple[Block, Atom]:
        """The fields after a chain's link count only if the rest of the chain is equal."""
        if not later:
            return block, place.tie
        done = Block([Var("tie")])
        for part in later:
            pair = self.pair(place, part, block)
            block, differ = _fork(block, EQUAL, pair)
            for way, sign in zip(_fork(differ, LESS, pair), (-1, 1), strict=True):
                way.jump(done, [sign])
        block.jump(done, [place.tie])
        return done, done.params[0]

    def stash(self, place: _Alike, later: list[Field], block: Block) -> tuple[Atom, Block, _Alike]:
        """Gives the new count of stashed words, and where and with what the loop will go on."""
        offsets = [0] if place.in_cell else list(_offsets(later))
        words = [side[offset] for side in place.sides for offset in offsets]
        count = len(words) + 1
        block.instrs.append(ir.Stash([], [place.stashed, *words, len(self.resumes)], self.site))
        block.instrs.append(ir.Arithmetic([top := Var()], [place.stashed, count], ADD, self.site))

        self.resumes.append(resume := Block())
        below = Var("stashed")
        resume.instrs.append(ir.Arithmetic([below], [self.equal.params[0], -count], ADD, self.site))
        sides: Sides = [0] * len(place.sides[0]), [0] * len(place.sides[1])
        for at, (side, offset) in enumerate((s, o) for s in sides for o in offsets):
            resume.instrs.append(ir.Stashed([word := Var()], [below], at))
            side[offset] = word
        return top, resume, _Alike(place.fields, place.in_cell, sides, below, 0)


def _choices(layout: Layout) -> list[list[Field]]:
    """The fields of each constructor. An array has its first element, and the rest."""
    if not layout.elements:
        return [alternative.fields for alternative in layout.alternatives]
    [first] = layout.elements.fields
    return [[first, Field(layout.type, first.width, layout.width)]]


def _as_signed(type: Applied, left: Atom, right: Atom, block: Block) -> list[Atom]:
    """Two of N that stand as two numbers of another type do."""
    from lfpl.core.arithmetic import comparison_at

    less, at_most, greater = Var(), Var(), Var()
    block.instrs += [
        ir.Compare([less], [left, right], comparison_at(LESS, type)),
        ir.Compare([at_most], [left, right], comparison_at(AT_MOST, type)),
        ir.Compare([greater], [at_most, 0], EQUAL),
    ]
    return [greater, less]


def _offsets(parts: list[Field]) -> Iterator[int]:
    for part in parts:
        yield from range(part.offset, part.offset + part.width)


def _cut(sides: Sides, part: Field) -> Sides:
    end = part.offset + part.width
    return sides[0][part.offset : end], sides[1][part.offset : end]


def _read(place: _Alike, part: Field, code: CodeWriter) -> Sides:
    if not place.in_cell:
        return _cut(place.sides, part)
    left, right = (
        [load_word(code, cell, place.in_cell, offset) for offset in _offsets([part])]
        for [cell] in place.sides
    )
    return left, right


def _fork(block: Block, test: Comparison, args: Sequence[Atom]) -> tuple[Block, Block]:
    yes, no = Block(), Block()
    block.exit = ir.Branch(list(args), [yes, no], test)
    return yes, no
