"""Patterns to a decision tree, which tests each part of the scrutinee at most once.

match l with cons(_, 0, t) => a | _ => b      if l == 0 goto b
                                              h = l[0];  t = l[1]
                                              if h == 0 goto a else b
"""

from __future__ import annotations

from collections.abc import Callable

from lfpl import limits
from lfpl.core.tree import Destructure, Local, Match, Number, Pattern, Wildcard
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.ir.layout import Alternative, Layout
from lfpl.ir.nodes import Atom, Block, Branch, CellOf, Load, Switch, Var
from lfpl.record import record
from lfpl.walk import Walk, walk

# Up to this many cases, tests one after another beat a table.
FEW_CASES = 3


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
        if isinstance(pattern, Local):
            self.bound = _Bindings(pattern, part.words, self.bound)
        elif not isinstance(pattern, Wildcard):
            self.tests[part] = pattern


Leaf = tuple[Block, dict[Local, list[Atom]]]


def decide(
    match: Match, words: list[Atom], block: Block, layout_of: Callable[[Pattern], Layout]
) -> list[list[Leaf]]:
    """Continue `block` with the tests. For each arm: the open blocks where it has matched."""
    scrutinee = Part(words)
    rows = [_Candidate(index, {}, None) for index in range(len(match.arms))]
    for row, arm in zip(rows, match.arms, strict=True):
        row.expect(scrutinee, arm.pattern)
    tree = _Tree(match, layout_of)
    walk(tree.grow(rows, block))
    return tree.leaves


class _Tree:
    def __init__(self, match: Match, layout_of: Callable[[Pattern], Layout]) -> None:
        self.match = match
        self.layout_of = layout_of
        self.leaves: list[list[Leaf]] = [[] for _ in match.arms]
        self.steps = 0

    def grow(self, rows: list[_Candidate], block: Block) -> Walk[None]:
        if not rows[0].tests:
            variables, bound = {}, rows[0].bound
            while bound:
                variables[bound.local], bound = bound.words, bound.others
            self.spend(len(variables))
            self.leaves[rows[0].arm].append((block, variables))
            return

        part, pattern = next(iter(rows[0].tests.items()))
        cases, others = self.sort_rows(rows, part)
        targets = {key: Block() for key in cases}
        default = Block()
        if isinstance(pattern, Number):
            _dispatch(block, part.words[0], targets, default)
            complete = False
        else:
            layout = self.layout_of(pattern)
            complete = len(cases) == len(layout.alternatives)
            if len(layout.alternatives) == 1:
                targets[0] = block
            else:
                _dispatch_constructors(block, part.words[0], layout, targets, default)
            for key in cases:
                cases[key] = _unpack(cases[key], part, layout.alternatives[key], targets[key])
        for key, target in targets.items():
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
                key = pattern.value if isinstance(pattern, Number) else pattern.constructor.index
                if key not in cases:
                    cases[key] = others.copy()
                    self.spend(len(others))
                cases[key].append(row)
        self.spend(len(rows))
        for case in cases.values():
            if isinstance(rows[0].tests[part], Number):
                case[:] = [_without(row, part) for row in case]
        return cases, others

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > limits.MATCH_STEPS:
            message = "this match needs too many tests to compile"
            hint = "split it into nested matches, each on a few of the parts"
            raise CompileError([Diagnostic("limit/match", message, self.match.span, hint=hint)])


def _without(row: _Candidate, part: Part) -> _Candidate:
    return _Candidate(
        row.arm, {p: test for p, test in row.tests.items() if p is not part}, row.bound
    )


def _unpack(
    rows: list[_Candidate], part: Part, alternative: Alternative, block: Block
) -> list[_Candidate]:
    """Copy out the fields that some row looks at, and give the rows their patterns for those."""
    inner: dict[int, Part] = {}

    def copy_out(index: int, pattern: Pattern) -> Part:
        name = pattern.name if isinstance(pattern, Local) else ""
        in_cell = alternative.constructor.in_cell
        if in_cell and index == 0:
            block.instrs.append(CellOf([cell := Var(name)], part.words[:1], alternative))
            return Part([cell])
        place = alternative.fields[index - in_cell]
        if not in_cell:
            return Part(part.words[place.offset : place.offset + place.width])
        words: list[Atom] = []
        for offset in range(place.offset, place.offset + place.width):
            block.instrs.append(Load([word := Var(name)], part.words[:1], alternative, offset))
            words.append(word)
        return Part(words)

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


def _dispatch_constructors(
    block: Block, word: Atom, layout: Layout, targets: dict[int, Block], default: Block
) -> None:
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
        _dispatch(block, word, unboxed | cells, unless(complete), on_tag=True)
        return
    if not cells:
        complete = len(targets) == len(layout.alternatives)
        _dispatch(block, word, unboxed, unless(complete))
        return
    if layout.unboxed:
        small, large = Block(), Block()
        if layout.unboxed == 1:
            block.exit = Branch([word, 0], [small, large], "==")
        else:
            block.exit = Branch([word, layout.unboxed], [small, large], "small")
        _dispatch(small, word, unboxed, unless(len(unboxed) == layout.unboxed))
        block = large
    alternative = next(
        alternative for alternative in layout.alternatives if alternative.constructor.in_cell
    )
    if alternative.has_header:
        block.instrs.append(Load([header := Var()], [word], alternative, 0))
        word = header
    _dispatch(block, word, cells, unless(len(cells) == cell_count), not alternative.has_header)


def _dispatch(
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
            block.exit = Branch([word, key], [via(cases[key]), rest], "tag" if on_tag else "==")
            block = rest
        block.jump(default)
    elif keys[-1] - keys[0] < 4 * len(keys) and max(-keys[0], keys[-1]) < 1 << 30:
        otherwise = via(default)
        table = [via(cases[k]) if k in cases else otherwise for k in range(keys[0], keys[-1] + 1)]
        block.exit = Switch([word], [*table, otherwise], keys[0], on_tag)
    else:
        middle = len(keys) // 2
        block.exit = Branch([word, keys[middle]], [Block(), Block()], "<")
        for half, target in zip((keys[:middle], keys[middle:]), block.exit.targets, strict=True):
            _dispatch(target, word, {key: cases[key] for key in half}, default)
