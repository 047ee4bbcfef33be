"""Takes inequalities and objectives, and gives a least solution that is exactly right.

HiGHS works in floating point, so only its choice of vertex is taken. The vertex is computed again
in rationals, and every inequality is checked there.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from lfpl.bounds.linear import ONE, Form, combine, scale
from lfpl.bounds.loading import SolverOutOfMemory, load_highspy

Solution = dict[int, Fraction]

# HiGHS is given no coefficient above this: it refuses very large ones.
LARGEST_COEFFICIENT = 1 << 36


class Inexact(Exception):
    """The solver gave no answer that stands in exact arithmetic."""


def evaluate(form: Mapping[int, int | Fraction], solution: Solution) -> Fraction:
    return sum((c * solution[u] for u, c in form.items() if u in solution), Fraction())


def minimise(rows: Sequence[Form], objectives: Sequence[Form] = ()) -> Solution | None:
    """Minimise each objective in turn among the best for those before it. None if nothing fits.

    A solution omits the unknowns that are zero. No objective has a negative coefficient.
    """
    rows = list(rows)
    first, *later = [objective for objective in objectives if objective] or [{}]
    best = _solve(rows, first)
    for settled, objective in zip([first, *later], later, strict=False):
        if best is None:
            break
        value = evaluate(settled, best)
        rows.append(combine(scale({ONE: 1}, value.numerator), settled, -value.denominator))
        if evaluate(objective, best):
            try:
                best = _solve(rows, objective) or best
            except Inexact:
                # Only a tie is left unbroken.
                break
    return best


def solve_equations(rows: Sequence[Form]) -> Solution | None:
    """Values of either sign that make each row zero. The first unknowns are zero if they may be."""
    solution = _intersect(list(rows), {unknown for row in rows for unknown in row})
    return None if any(evaluate(row, solution) for row in rows) else solution


def _solve(rows: Sequence[Form], objective: Form) -> Solution | None:
    if all(row.get(ONE, 0) >= 0 for row in rows):
        return {ONE: Fraction(1)}
    if any(row.get(ONE, 0) < 0 and max(row.values()) < 0 for row in rows):
        return None
    vertex = _find_vertex(rows, objective)
    if vertex is None:
        return None
    solution = _intersect(*vertex)
    if min(solution.values()) < 0 or any(evaluate(row, solution) < 0 for row in rows):
        raise Inexact
    return solution


def _divisor(form: Form) -> float:
    largest = max((abs(c) for unknown, c in form.items() if unknown != ONE), default=0)
    return max(1.0, largest / LARGEST_COEFFICIENT)


def _find_vertex(rows: Sequence[Form], objective: Form) -> tuple[list[Form], set[int]] | None:
    """The rows that are tight at the optimum, and the unknowns that need not be zero there."""
    highspy = load_highspy()
    unknowns = sorted({unknown for row in rows for unknown in row} - {ONE})
    column = {unknown: position for position, unknown in enumerate(unknowns)}
    starts, columns, coefficients, lower = [0], [], [], []
    for row in rows:
        divisor = _divisor(row)
        lower.append(-row.get(ONE, 0) / divisor)
        for unknown, coefficient in row.items():
            if unknown != ONE:
                columns.append(column[unknown])
                coefficients.append(coefficient / divisor)
        starts.append(len(columns))

    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = len(unknowns), len(rows)
    divisor = _divisor(objective)
    program.col_cost_ = [objective.get(unknown, 0) / divisor for unknown in unknowns]
    program.col_lower_ = [0.0] * len(unknowns)
    program.col_upper_ = [highspy.kHighsInf] * len(unknowns)
    program.row_lower_, program.row_upper_ = lower, [highspy.kHighsInf] * len(rows)
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = starts, columns, coefficients

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "simplex")
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("threads", 1)
    highs.passModel(program)
    if highs.run() == highspy.HighsStatus.kError:
        # Our caller may have used HiGHS with more threads, and the first number holds.
        highs.setOptionValue("threads", 0)
        highs.run()
    status = highs.getModelStatus()
    if status.name == "kMemoryLimit":
        raise SolverOutOfMemory
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        raise Inexact
    basis, basic = highs.getBasis(), highspy.HighsBasisStatus.kBasic
    return (
        [row for row, state in zip(rows, basis.row_status, strict=True) if state != basic],
        {u for u, state in zip(unknowns, basis.col_status, strict=True) if state == basic},
    )


def _intersect(tight: list[Form], basic: set[int]) -> Solution:
    """The point at which the tight rows are zero, by Gaussian elimination."""
    pivots: dict[int, dict[int, Fraction]] = {}
    rank: dict[int, int] = {}
    for form in sorted(tight, key=len):
        row = {u: Fraction(c) for u, c in form.items() if u in basic or u == ONE}
        while known := [unknown for unknown in row if unknown in pivots]:
            earliest = min(known, key=rank.__getitem__)
            factor = row.pop(earliest)
            for unknown, coefficient in pivots[earliest].items():
                row[unknown] = row.get(unknown, 0) + factor * coefficient
                if not row[unknown]:
                    del row[unknown]
        if pivot := max(row, default=ONE):
            divisor = -row.pop(pivot)
            rank[pivot] = len(rank)
            pivots[pivot] = {unknown: coefficient / divisor for unknown, coefficient in row.items()}
    solution = {ONE: Fraction(1)}
    for pivot in reversed(pivots):
        if value := evaluate(pivots[pivot], solution):
            solution[pivot] = value
    return solution
