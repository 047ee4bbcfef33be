"""Patterns to a decision tree, which tests each part of the scrutinee at most once.

    match l with cons(_, 0, t) => a | _ => b      if l == 0 goto b
                                                  h = l[0];  t = l[1]
                                                  if h == 0 goto a else b

The tree repeats an arm under each case of a part that the arm doesn't test, which can double it for
every arm. So one that outgrows its patterns is given up. Each half of the arms then gets a tree of
its own, and the second starts where the first finds no match.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import assert_never

from lfpl.core.primitives import (
    EQUAL,
    LESS,
)
from lfpl.core.traverse import subpatterns
from lfpl.core.tree import Destructure, Local, Match, Number, Pattern, Wildcard
from lfpl.core.types import Applied
from lfpl.ir.layout import Alternative, Layout
from lfpl.ir.nodes import (
    HAS_TAG,
    IS_SMALL,
    Atom,
    Block,
    Branch,
    CellOf,
    FaultSite,
    Load,
    Mark,
    Switch,
    Unmark,
    Var,
)
from lfpl.ir.packed import load_word
from lfpl.ir.words import word_of
from lfpl.ir.writer import CodeWriter
from lfpl.record import record
from lfpl.walk import Walk, walk

# Up to this many cases, tests one after another beat a table.
FEW_CASES = 3
# A match may take this many steps to decide, and this many more for each part of its patterns.
STEPS, STEPS_FOR_A_PART = 1500, 3


@record
class Part:
    """A part of the scrutinee that is at hand."""

    words: list[Atom]


@record
class _Bindings:
    """A pattern's variables, as a list that rows can share."""

    local: Local
    words: list[Atom]
    others: _Bindings | None


@record
class _Candidate:
    """An arm that may yet match, and the tests that it still has to pass."""

    arm: int
    tests: dict[Part, Number | Destructure]
    bound: _Bindings | None

    def expect(self, part: Part, pattern: Pattern) -> None:
        match pattern:
            case Local():
                self.bound = _Bindings(pattern, part.words, self.bound)
            case Number() | Destructure():
                self.tests[part] = pattern
            case Wildcard():
                pass
            case _:
                assert_never(pattern)


Leaf = tuple[Block, dict[Local, list[Atom]]]


# The offsets in a pattern's subject of the words that may be marked as lent.
Marks = Callable[[Pattern], list[int]]


def decide(
    match: Match,
    words: list[Atom],
    block: Block,
    layout_of: Callable[[Pattern], Layout],
    marks: Marks,
) -> list[list[Leaf]]:
    """Continue `block` with the tests. For each arm: the open blocks where it has matched."""
    scrutinee, reading = Part(words), _WordReading(layout_of, marks, match.inherits)
    rows = [_Candidate(index, {}, None) for index in range(len(match.arms))]
    for row, arm in zip(rows, match.arms, strict=True):
        row.expect(scrutinee, arm.pattern)
    sizes = [sum(1 for _ in subpatterns(arm.pattern)) for arm in match.arms]
    leaves: list[list[Leaf]] = [[] for _ in rows]
    # Some arms, where their tests start, and where to go on if none matches: nowhere, if one must.
    pending: list[tuple[list[_Candidate], Block, Block | None]] = [(rows, block, None)]
    while pending:
        rows, start, otherwise = pending.pop()
        if len(rows) == 1:
            tree, root = _Tree(reading, otherwise, inf), start
        else:
            parts = sum(sizes[row.arm] for row in rows)
            allowance = STEPS * (start is block) + STEPS_FOR_A_PART * parts
            tree, root = _Tree(reading, otherwise, allowance), Block()
        try:
            walk(tree.grow(rows, root))
        except _Overgrown:
            # The last arm stands alone, as the one that must match if it is reached.
            middle, second = len(rows) // 2 if otherwise else -1, Block()
            pending += (rows[middle:], second, otherwise), (rows[:middle], start, second)
        else:
            if root is not start:
                start.jump(root)
            for arm_number, leaf in tree.leaves:
                leaves[arm_number].append(leaf)
    return leaves


@record
class _WordReading:
    """How one match reads values. With `inherits`, the fields of a lent value come out lent."""

    layout_of: Callable[[Pattern], Layout]
    marks: Marks
    inherits: bool

    def head(self, part: Part, pattern: Pattern, block: Block) -> list[Atom]:
        """The part's first word, if it has one, as it is tested and followed."""
        if not self.marks(pattern) or not self.layout_of(pattern).has_code:
            return part.words[:1]
        block.instrs.append(Unmark([head := Var()], part.words[:1]))
        return [head]


class _Overgrown(Exception):
    """A tree has taken more steps than its patterns allow."""


class _Tree:
    def __init__(self, reading: _WordReading, otherwise: Block | None, allowance: float) -> None:
        self.reading = reading
        self.layout_of = reading.layout_of
        self.otherwise = otherwise
        self.allowance = allowance
        self.leaves: list[tuple[int, Leaf]] = []

    def grow(self, rows: list[_Candidate], block: Block) -> Walk[None]:
        if not rows:
            assert self.otherwise
            block.jump(self.otherwise)
            return
        if not rows[0].tests:
            variables, bound = {}, rows[0].bound
            while bound:
                variables[bound.local], bound = bound.words, bound.others
            self.spend(len(variables))
            self.leaves.append((rows[0].arm, (block, variables)))
            return

        part, pattern = next(iter(rows[0].tests.items()))
        cases, others = self.sort_rows(rows, part)
        targets = {key: Block() for key in cases}
        default, head = Block(), self.reading.head(part, pattern, block)
        # With no row for any other case, tests before this match have ruled those out.
        complete = not others and not self.otherwise
        if isinstance(pattern, Destructure):
            complete |= len(cases) == len(self.layout_of(pattern).alternatives)
        if complete and len(cases) == 1:
            targets = dict.fromkeys(cases, block)
        elif isinstance(pattern, Number):
            type = self.layout_of(pattern).type
            _dispatch_numbers(block, part.words[0], type, targets, None if complete else default)
        else:
            layout = self.layout_of(pattern)
            dispatch_constructors(block, head[0], layout, targets, None if complete else default)
        for key, target in targets.items():
            if isinstance(pattern, Destructure):
                alternative = self.layout_of(pattern).alternatives[key]
                cases[key] = _unpack(cases[key], part, head, alternative, target, self.reading)
                self.spend(len(target.instrs))
            yield self.grow(cases[key], target)
        if not complete:
            yield self.grow(others, default)

    def sort_rows(
        self, rows: list[_Candidate], part: Part
    ) -> tuple[dict[int, list[_Candidate]], list[_Candidate]]:
        """The rows for each number or constructor that `part` is tested for, and for any other."""
        cases: dict[int, list[_Candidate]] = {}
        others: list[_Candidate] = []
        for row in rows:
            pattern = row.tests.get(part)
            if pattern is None:
                for case in (*cases.values(), others):
                    case.append(row)
                self.spend(len(cases))
                if not row.tests:
                    break
            else:
                key = self.key(pattern)
                if key not in cases:
                    cases[key] = others.copy()
                    self.spend(len(others))
                cases[key].append(row)
        self.spend(len(rows))
        for case in cases.values():
            if isinstance(rows[0].tests[part], Number):
                case[:] = [_without(row, part) for row in case]
        return cases, others

    def key(self, pattern: Number | Destructure) -> int:
        if isinstance(pattern, Destructure):
            return pattern.constructor.index
        scalar = self.layout_of(pattern).type.scalar
        assert scalar
        # The two zeros of a float type are one case.
        return word_of(scalar.of(pattern.value) or 0, scalar)

    def spend(self, steps: int) -> None:
        self.allowance -= steps
        if self.allowance < 0:
            raise _Overgrown


def _without(row: _Candidate, part: Part) -> _Candidate:
    return _Candidate(
        row.arm, {p: test for p, test in row.tests.items() if p is not part}, row.bound
    )


def _unpack(
    rows: list[_Candidate],
    part: Part,
    head: list[Atom],
    alternative: Alternative,
    block: Block,
    reading: _WordReading,
) -> list[_Candidate]:
    """Copy out the fields that some row looks at, and give the rows their patterns for those."""
    inner: dict[int, Part] = {}

    def copy_out(index: int, pattern: Pattern) -> Part:
        found = load(index, pattern)
        if reading.inherits and head != part.words[:1]:
            for at in reading.marks(pattern):
                block.instrs.append(Mark([word := Var()], [found.words[at], part.words[0]]))
                found.words[at] = word
        return found

    def load(index: int, pattern: Pattern) -> Part:
        name = pattern.name if isinstance(pattern, Local) else ""
        in_cell = alternative.constructor.in_cell
        if in_cell and index == 0:
            block.instrs.append(CellOf([cell := Var(name)], list(head), alternative))
            return Part([cell])
        place = alternative.fields[index - in_cell]
        if not in_cell:
            return Part(part.words[place.offset : place.offset + place.width])
        code = CodeWriter(block, FaultSite(pattern.span))
        offsets = range(place.offset, place.offset + place.width)
        return Part([load_word(code, head[0], alternative, at, name) for at in offsets])

    unpacked = []
    for row in rows:
        pattern = row.tests.get(part)
        if isinstance(pattern, Destructure):
            rest = _without(row, part)
            row = _Candidate(row.arm, {}, row.bound)
            for index, subpattern in enumerate(pattern.parts):
                if not isinstance(subpattern, Wildcard):
                    if index not in inner:
                        inner[index] = copy_out(index, subpattern)
                    row.expect(inner[index], subpattern)
            row.tests |= rest.tests
        unpacked.append(row)
    return unpacked


def _dispatch_numbers(
    block: Block, word: Atom, type: Applied, cases: dict[int, Block], default: Block | None
) -> None:
    assert type.scalar
    if not type.scalar.is_float or 0 not in cases:
        dispatch(block, word, cases, default)
        return
    # Only zero is equal to a float of other bits.
    negative_zero = Block()
    negative_zero.jump(cases[0])
    dispatch(block, word, cases | {word_of(-0.0, type.scalar): negative_zero}, default)


def dispatch_constructors(
    block: Block, word: Atom, layout: Layout, targets: dict[int, Block], default: Block | None
) -> None:
    """`targets` are by the constructors' indices. With no default, one of them holds."""
    codes: dict[bool, dict[int, Block]] = {False: {}, True: {}}
    for index, target in targets.items():
        alternative = layout.alternatives[index]
        codes[alternative.constructor.in_cell][alternative.code] = target
    unboxed, cells = codes[False], codes[True]
    cell_count = len(layout.alternatives) - layout.unboxed

    def unless(complete: bool) -> Block | None:
        return None if complete else default

    if layout.tags_tell_all:
        complete = len(targets) == len(layout.alternatives)
        dispatch(block, word, unboxed | cells, unless(complete), on_tag=True)
        return
    if not cells:
        complete = len(targets) == len(layout.alternatives)
        dispatch(block, word, unboxed, unless(complete))
        return
    if layout.unboxed and (unboxed or default):
        small, large = Block(), Block()
        if layout.unboxed == 1:
            block.exit = Branch([word, 0], [small, large], EQUAL)
        else:
            block.exit = Branch([word, layout.unboxed], [small, large], IS_SMALL)
        dispatch(small, word, unboxed, unless(len(unboxed) == layout.unboxed))
        block = large
    alternative = next(
        alternative for alternative in layout.alternatives if alternative.constructor.in_cell
    )
    if alternative.has_header and (default or len(cells) > 1):
        block.instrs.append(Load([header := Var()], [word], alternative, 0))
        word = header
    dispatch(block, word, cells, unless(len(cells) == cell_count), not alternative.has_header)


def dispatch(
    block: Block, word: Atom, cases: dict[int, Block], default: Block | None, on_tag: bool = False
) -> None:
    """End `block` by going to the case for `word`. With no default, one of the cases holds."""
    keys = sorted(cases)
    if default is None:
        default = cases[keys.pop()]

    def via(target: Block) -> Block:
        step = Block()
        step.jump(target)
        return step

    if len(keys) < FEW_CASES:
        for key in keys:
            rest = Block()
            block.exit = Branch([word, key], [via(cases[key]), rest], HAS_TAG if on_tag else EQUAL)
            block = rest
        block.jump(default)
    elif keys[-1] - keys[0] < 4 * len(keys) and max(-keys[0], keys[-1]) < 1 << 30:
        otherwise = via(default)
        table = [via(cases[k]) if k in cases else otherwise for k in range(keys[0], keys[-1] + 1)]
        block.exit = Switch([word], [*table, otherwise], keys[0], on_tag)
    else:
        middle = len(keys) // 2
        block.exit = Branch([word, keys[middle]], [Block(), Block()], LESS)
        for half, target in zip((keys[:middle], keys[middle:]), block.exit.targets, strict=True):
            dispatch(target, word, {key: cases[key] for key in half}, default)
