"""Takes the patterns of a match, and gives a value that they miss and the arms that none reaches.

This is Maranget's "Warnings for pattern matching" (2007). The patterns are the rows of a matrix,
which is split by the constructors in its first column until a row matches whatever is left.
"""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import count
from typing import Any

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.modules.alternatives import all_inside, alternatives
from lfpl.modules.shapes import CONS, NIL, TRUE, Imported, Shape, Shaper, Tag, constructors
from lfpl.parse import syntax
from lfpl.walk import Walk, walk

# The arm's number, its columns as a linked list of shapes, how many tests those still make, and
# whether this part of the search has to find out if the arm is reached.
Row = tuple[int, Any, int, bool]
# A value in prefix order, backwards. None is any value, and so is all that is left out at the end.
Witness = list[Tag | None]

# On top of the limit, so that a match is never refused for its length alone.
_STEPS_FOR_A_PATTERN = 20


class Coverage:
    """Answers for the matches of one program. Patterns may leave their cells out."""

    def __init__(
        self,
        declarations: Sequence[syntax.Declaration],
        imported: Sequence[Imported] = (),
        listed: Collection[str] = (),
    ) -> None:
        self._scope = declarations, imported, listed

    @cached_property
    def _tags(self) -> dict[str, Tag]:
        return constructors(*self._scope)

    def covers(self, patterns: Sequence[syntax.Pattern]) -> bool:
        return self._witness(patterns) is None

    def missing(self, patterns: Sequence[syntax.Pattern]) -> str | None:
        """A value that no pattern matches, with its cells left out and `_` where any will do."""
        witness = self._witness(patterns)
        return None if witness is None else _show(witness)

    def unreachable(self, patterns: Sequence[syntax.Pattern]) -> list[int]:
        """The positions of the patterns that match only what earlier ones do. None has a `|`."""
        search = _Matrix(self._tags, patterns)
        walk(search.reach(search.rows))
        return [index for index in range(len(patterns)) if index not in search.reached]

    def alike(self, one: syntax.Pattern, other: syntax.Pattern) -> bool:
        """Whether both start by testing a value of the same type."""
        shaper = Shaper(self._tags)
        (first, _), (second, _) = shaper.shape(one), shaper.shape(other)
        return first is not None and second is not None and first[0].family is second[0].family

    def _witness(self, patterns: Sequence[syntax.Pattern]) -> Witness | None:
        sure = [each for each in patterns if not isinstance(each, syntax.Guarded)]
        search = _Matrix(self._tags, [one for each in sure for one in alternatives(each)])
        return walk(search.miss(search.rows))


class _Matrix:
    def __init__(self, tags: dict[str, Tag], patterns: Sequence[syntax.Pattern]) -> None:
        parts = (part for pattern in patterns for part in all_inside(pattern))
        shaper = Shaper(tags, any(isinstance(part, syntax.Boolean) for part in parts))
        self.patterns = patterns
        self.rows: list[Row] = []
        for index, pattern in enumerate(patterns):
            shape, tests = shaper.shape(pattern)
            # A guard is a second column, with a test that no other row makes.
            guard: Shape = None
            if isinstance(pattern, syntax.Guarded):
                guard, tests = (Tag("when", 0, False, []), []), tests + 1
            self.rows.append((index, (shape, (guard, None)), tests, True))
        self.reached: set[int] = set()
        self.steps_left = limits.MATCH_STEPS + _STEPS_FOR_A_PATTERN * shaper.size

    def miss(self, rows: list[Row]) -> Walk[Witness | None]:
        if not rows:
            return []
        if any(tests == 0 for _, _, tests, _ in rows):
            return None
        tested, untested = self.split(rows)
        if family := _whole_family(tested):
            for tag in family:
                if all(tests for _, _, tests, _ in tested[tag]):
                    found: Witness | None = yield self.miss(self.merge(tag, tested[tag], untested))
                    if found is not None:
                        found.append(tag)
                        return found
            return None
        witness: Witness | None = yield self.miss(untested)
        if witness is not None:
            absent = _absent(tested)
            witness += [None] * (absent.arity if absent else 0)
            witness.append(absent)
        return witness

    def reach(self, rows: list[Row]) -> Walk[None]:
        rows = self.in_question(rows)
        if not rows:
            return
        if rows[0][2] == 0:
            self.reached.add(rows[0][0])
            return
        tested, untested = self.split(rows)
        if not _whole_family(tested):
            yield self.reach(untested)
            # If any value reaches one of these rows, one with an absent constructor does.
            untested = [(index, columns, tests, False) for index, columns, tests, _ in untested]
        last_open = len(untested) - 1
        for tag, own in tested.items():
            while last_open >= 0 and not self.is_open(untested[last_open]):
                last_open -= 1
            last = max(own[-1][0], untested[last_open][0] if last_open >= 0 else 0)
            last = next((index for index, _, tests, _ in own if tests == 0), last)
            earlier = untested[: bisect_right(untested, last, key=lambda row: row[0])]
            yield self.reach(self.merge(tag, own, earlier))

    def is_open(self, row: Row) -> bool:
        return row[3] and row[0] not in self.reached

    def in_question(self, rows: list[Row]) -> list[Row]:
        """Drop the rows after one that matches everything, and those that can tell nothing new."""
        end = next((place + 1 for place, row in enumerate(rows) if row[2] == 0), len(rows))
        while end and not self.is_open(rows[end - 1]):
            end -= 1
        return rows[:end]

    def split(self, rows: list[Row]) -> tuple[dict[Tag, list[Row]], list[Row]]:
        """The rows for each constructor in the first column, and those that take any."""
        tested: dict[Tag, list[Row]] = {}
        untested: list[Row] = []
        self.spend(len(rows) + 1)
        for index, (shape, columns), tests, wanted in rows:
            if shape is None:
                untested.append((index, columns, tests, wanted))
            else:
                tag, fields = shape
                row = (index, self.push(fields, columns), tests - 1, wanted)
                tested.setdefault(tag, []).append(row)
        return tested, untested

    def merge(self, tag: Tag, own: list[Row], untested: list[Row]) -> list[Row]:
        """All the rows that a value with this constructor may match, in order."""
        self.spend(len(untested))
        anything: list[Shape] = [None] * tag.arity
        widened = [
            (index, self.push(anything, columns), tests, wanted)
            for index, columns, tests, wanted in untested
        ]
        return sorted(own + widened, key=lambda row: row[0])

    def push(self, fields: list[Shape], columns: Any) -> Any:
        self.steps_left -= len(fields) // 4
        for field in reversed(fields):
            columns = (field, columns)
        return columns

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            message = "this match has too many combinations of cases to check"
            hint = "match on fewer values at once: test some here, and the rest inside each arm"
            span = self.patterns[0].span
            raise CompileError([Diagnostic("limit/match", message, span, hint=hint)])


def _whole_family(tested: dict[Tag, list[Row]]) -> list[Tag]:
    """The constructors of the column's type if it names them all, and otherwise none."""
    family = next(iter(tested)).family if tested else []
    return family if all(tag in tested for tag in family) else []


def _absent(tested: dict[Tag, list[Row]]) -> Tag | None:
    """A constructor or a number that the column does not name, if it names any."""
    if not tested:
        return None
    if family := next(iter(tested)).family:
        return next(tag for tag in family if tag not in tested)
    named = {tag.name for tag in tested}
    if any(name.startswith('"') for name in named):
        return None
    return Tag(next(text for text in map(str, count()) if text not in named), 0, False, [])


def _show(witness: Witness) -> str:
    def read() -> Walk[Shape]:
        tag = witness.pop() if witness else None
        if tag is None:
            return None
        fields = []
        for _ in range(tag.arity):
            fields.append((yield read()))
        return tag, fields

    pieces: list[str] = []

    def write_all(opener: str, shapes: list[Shape], closer: str) -> Walk[None]:
        pieces.append(opener)
        for place, shape in enumerate(shapes):
            pieces.append(", " if place else "")
            yield write(shape)
        pieces.append(closer)

    def write(shape: Shape) -> Walk[None]:
        items = []
        while shape and shape[0] is CONS:
            item, shape = shape[1]
            items.append(item)
        if shape and shape[0] is NIL:
            yield write_all("[", items, "]")
            return
        for item in items:
            yield write_all("cons(", [item], ", ")
        if shape is None:
            pieces.append("_")
        elif shape[0] is TRUE:
            pieces.append("true")
        elif shape[0].name == "**":
            left, right = shape[1]
            nested = left is not None and left[0].name == "**"
            yield write_all("(" * nested, [left], ")" * nested + " ** ")
            yield write(right)
        elif shape[1] and shape[0].name != "_":
            yield write_all(shape[0].name.replace("&", "") + "(", shape[1], ")")
        else:
            pieces.append(shape[0].name)
        pieces.append(")" * len(items))

    walk(write(walk(read())))
    return "".join(pieces)
