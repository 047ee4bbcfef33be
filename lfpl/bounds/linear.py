"""Linear forms over unknowns that are never negative, and systems of inequalities."""

from collections.abc import Iterable

# The coefficient of each unknown, none of them zero. A form is not changed once it is made.
Form = dict[int, int]
# The unknown that is always 1: its coefficient is the form's constant.
ONE = 0

# A longer sum is given a name, so that adding to it stays cheap.
LONGEST_SUM = 8


def combine(first: Form, second: Form, factor: int = 1) -> Form:
    """`first + factor * second`."""
    total = dict(first)
    for unknown, coefficient in second.items():
        if value := total.get(unknown, 0) + factor * coefficient:
            total[unknown] = value
        else:
            total.pop(unknown, None)
    return total


def scale(form: Form, factor: int) -> Form:
    return combine({}, form, factor)


class System:
    """Each of `rows` is a form that must not be negative."""

    def __init__(self) -> None:
        self.rows: list[Form] = []
        self.unknowns = 0

    def unknown(self) -> int:
        self.unknowns += 1
        return self.unknowns

    def require(self, larger: Form, smaller: Form) -> None:
        self.rows.append(combine(larger, smaller, -1))

    def above(self, *forms: Form) -> Form:
        """A new unknown that is at least each of `forms`."""
        upper = {self.unknown(): 1}
        for form in forms:
            self.require(upper, form)
        return upper

    def add(self, first: Form, second: Form, factor: int = 1) -> Form:
        """At least `first + factor * second`."""
        total = combine(first, second, factor)
        return total if len(total) <= LONGEST_SUM else self.above(total)

    def maximum(self, forms: Iterable[Form]) -> Form:
        """At least each of `forms`, none of which has a negative coefficient."""
        distinct = list({frozenset(form.items()): form for form in forms if form}.values())
        if len(distinct) > 1:
            return self.above(*distinct)
        return distinct[0] if distinct else {}
