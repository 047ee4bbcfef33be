"""Takes a function's inequalities, and gives fewer that say the same about its interface.

Each call copies its callee's inequalities, so without this a chain of calls would double them at
every link. It is Fourier-Motzkin elimination, which stops early rather than let the system grow.
Whatever satisfies the result extends to a solution of the original.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from math import gcd

from lfpl.bounds.linear import ONE, Form, combine, scale
from lfpl.bounds.solver import Inexact, minimise

IMPOSSIBLE: Form = {ONE: -1}

# Numbers past these describe no heap that exists, and would defeat the solver.
LARGEST_FACTOR = 1 << 32
LARGEST_CONSTANT = 1 << 62

# An elimination may add rows only to a small system, and only so many.
SMALL_SYSTEM = 250
MOST_GROWTH = 60
LONGEST_ROW = 60
MOST_COMPARISONS = 40


def project(rows: Iterable[Form], interface: Collection[int]) -> list[Form]:
    system = _Elimination({ONE, *interface})
    for row in rows:
        system.add(row)
    # A system about as small as its interface is not worth a linear program for each row.
    tidy = 2 * len(interface) + 8
    while not system.impossible:
        if system.eliminate_one(growth=0):
            continue
        small = len(system.rows) <= SMALL_SYSTEM
        if small and len(system.rows) > tidy:
            system.drop_implied()
            tidy = max(tidy, len(system.rows) * 5 // 4)
        elif not small or not system.eliminate_one(MOST_GROWTH):
            return list(system.rows.values())
    return [IMPOSSIBLE]


def _implies(strong: Form, weak: Form) -> bool:
    return all(weak.get(unknown, 0) >= c for unknown, c in strong.items()) and all(
        c > 0 or unknown in strong for unknown, c in weak.items()
    )


class _Elimination:
    """`lower[u]` are the rows that bound `u` from below, and `upper[u]` those from above."""

    def __init__(self, kept: set[int]) -> None:
        self.kept = kept
        self.rows: dict[int, Form] = {}
        self.lower: defaultdict[int, set[int]] = defaultdict(set)
        self.upper: defaultdict[int, set[int]] = defaultdict(set)
        self.added = 0
        self.impossible = False
        self.zero: set[int] = set()
        self.changed: set[int] = set()
        self.queue: list[tuple[tuple[int, int], int]] = []

    def add(self, row: Form) -> None:
        pending = [row]
        while pending:
            row = self._tame(pending.pop(), pending)
            if all(c > 0 for c in row.values()):
                continue
            if row.get(ONE, 0) < -LARGEST_CONSTANT:
                self.impossible = True
            elif any(c > 0 for c in row.values()):
                self._insert_unless_implied(row)
            elif ONE in row:
                self.impossible = True
            else:
                for unknown in row:
                    pending += map(self._remove, [*self.lower[unknown], *self.upper[unknown]])
                    self.zero.add(unknown)
                    if unknown in self.kept:
                        self._insert({unknown: -1})

    def _tame(self, row: Form, pending: list[Form]) -> Form:
        """The row in lowest terms. One with huge factors is made stronger, which is safe."""
        divisor = gcd(*row.values())
        tamed = {}
        for unknown, coefficient in row.items():
            coefficient //= divisor
            if unknown == ONE:
                tamed[ONE] = min(coefficient, LARGEST_CONSTANT)
            elif unknown in self.zero:
                continue
            elif coefficient < -LARGEST_FACTOR:
                pending.append({unknown: -1})
            else:
                tamed[unknown] = min(coefficient, LARGEST_FACTOR)
        return tamed

    def _insert_unless_implied(self, row: Form) -> None:
        stronger = min((self.upper[u] for u, c in row.items() if c < 0), key=len)
        if len(stronger) <= MOST_COMPARISONS and any(_implies(self.rows[n], row) for n in stronger):
            return
        weaker = min((self.lower[u] for u, c in row.items() if c > 0), key=len)
        if len(weaker) <= MOST_COMPARISONS:
            for number in [n for n in weaker if _implies(row, self.rows[n])]:
                self._remove(number)
        self._insert(row)

    def _insert(self, row: Form) -> None:
        self.added += 1
        self.rows[self.added] = row
        for unknown, coefficient in row.items():
            (self.lower if coefficient > 0 else self.upper)[unknown].add(self.added)
        self.changed.update(row)

    def _remove(self, number: int) -> Form:
        row = self.rows.pop(number)
        for unknown, coefficient in row.items():
            (self.lower if coefficient > 0 else self.upper)[unknown].remove(number)
        self.changed.update(row)
        return row

    def _needs_floor(self, unknown: int) -> bool:
        """Whether `unknown >= 0` says more than the rows do."""
        lower = self.lower[unknown]
        return len(lower) > MOST_COMPARISONS or not any(
            sum(c > 0 for c in self.rows[number].values()) == 1 for number in lower
        )

    def _cost(self, unknown: int) -> tuple[int, int]:
        """The rows that eliminating it would add, and the rows that it would rewrite."""
        lower, upper = len(self.lower[unknown]), len(self.upper[unknown])
        return max((lower + self._needs_floor(unknown) - 1) * upper - lower, 0), lower + upper

    def eliminate_one(self, growth: int) -> bool:
        """Eliminate the unknown that adds the fewest rows, unless that is more than `growth`."""
        for unknown in self.changed - self.kept:
            heappush(self.queue, (self._cost(unknown), unknown))
        self.changed = set()
        while self.queue and self.queue[0][0][0] <= growth:
            queued, unknown = heappop(self.queue)
            lower, upper = self.lower[unknown], self.upper[unknown]
            if not (lower or upper) or queued != self._cost(unknown):
                continue
            widths = [max((len(self.rows[n]) for n in side), default=0) for side in (lower, upper)]
            if all(widths) and sum(widths) > LONGEST_ROW:
                continue
            floors = [{unknown: 1}] if self._needs_floor(unknown) else []
            floors += map(self._remove, list(lower))
            for ceiling in [self._remove(number) for number in list(upper)]:
                for floor in floors:
                    self.add(combine(scale(floor, -ceiling[unknown]), ceiling, floor[unknown]))
            return True
        return False

    def drop_implied(self) -> None:
        """Drop each row that is at least some sum of the others. The solver finds the weights."""
        for number, row in list(self.rows.items()):
            if any(len(self.upper[u]) == 1 for u, c in row.items() if c < 0):
                continue
            others = {n: other for n, other in self.rows.items() if n != number}
            conditions = [
                combine(
                    scale({ONE: 1}, row.get(unknown, 0)),
                    {n: other[unknown] for n, other in others.items() if unknown in other},
                    -1,
                )
                for unknown in set(row).union(*others.values())
            ]
            try:
                if minimise(conditions) is not None:
                    self._remove(number)
            except Inexact:
                continue
