"""Takes the conditions of a contract, and gives polynomials in the gauges of the arguments."""

from collections.abc import Iterator

from lfpl.bounds.measures import Argument
from lfpl.bounds.sizes.facts import Premises, Unknowns
from lfpl.bounds.sizes.gauges import Gauges, applied
from lfpl.bounds.sizes.profiles import Profile
from lfpl.contracts.terms import ZERO, Polynomial, number
from lfpl.core.builtins import CONS
from lfpl.core.contracts import Combination, Condition, Gauge, Numeral, Reading, lies_in, spine
from lfpl.core.types import Applied, Type, Variable, bind_variables


class ConditionTerms:
    """With `clamps`, an integer argument counts as at least 0. A division adds to the `facts`."""

    def __init__(self, gauges: Gauges, unknowns: Unknowns, profile: Profile, clamps: bool) -> None:
        self.gauges, self.unknowns, self.profile, self.clamps = gauges, unknowns, profile, clamps
        self.facts: list[Polynomial] = []

    def assumed(self, conditions: list[Condition]) -> Premises:
        """Only the comparisons tell anything."""
        facts = [fact for each in conditions for fact in self._facts(each)]
        return Premises(self.unknowns).adding([*facts, *self.facts])

    def _facts(self, condition: Condition) -> Iterator[Polynomial]:
        if isinstance(condition, Combination) and len(condition.operands) == 2:
            name, gap = condition.operator, Polynomial.__sub__(*map(self.of, condition.operands))
            if name in (">", ">=", "=="):
                yield gap - (name == ">")
            if name in ("<", "<=", "=="):
                yield -gap - (name == "<")

    def fraction(self, condition: Condition) -> tuple[Polynomial, int]:
        """An integer that is below this is below the condition, which rounds at most once."""
        if isinstance(condition, Combination) and len(condition.operands) == 2:
            left, right = condition.operands
            if condition.operator == "/" and isinstance(right, Numeral) and right.value > 0:
                return self.of(left), right.value
            if condition.operator in ("+", "-"):
                one, under = self.fraction(left)
                if under == 1 and condition.operator == "+":
                    other, under = self.fraction(right)
                    return one * under + other, under
                return one.plus(
                    self.of(right), under if condition.operator == "+" else -under
                ), under
        return self.of(condition), 1

    def of(self, condition: Condition) -> Polynomial:
        if isinstance(condition, Numeral):
            return number(condition.value)
        if isinstance(condition, Reading):
            return self._read(condition)
        name, [*first, last] = condition.operator, list(map(self.of, condition.operands))
        if name in ("+", "-"):
            return (first[0] if first else ZERO).plus(last, 1 if name == "+" else -1)
        if name == "*":
            return first[0] * last
        made = self.unknowns.fresh()
        if name == "/":
            rest, most = first[0] - made * last.offset, abs(last.offset) - 1
            is_natural = self.unknowns.is_plainly_natural(first[0])
            self.facts += rest + most * (not is_natural), -rest + most
        return made

    def _read(self, reading: Reading) -> Polynomial:
        gauges, position = self.gauges, reading.position
        type, value = self.profile.instance.params[position], self.profile.params[position]
        for selector in reading.selectors:
            if not gauges.is_record(type):
                return self.unknowns.fresh(self.clamps)
            labels = type.datatype.constructors[0].labels
            at = selector if isinstance(selector, int) else labels.index(selector)
            type, value = gauges.field_types(type)[at], gauges.fields(type, value)[at]
        if reading.gauge is Gauge.VALUE:
            return self.unknowns.clamp(value[0]) if self.clamps else value[0]
        counts = gauges.counts(type, value)
        if reading.gauge is Gauge.LENGTH:
            slots = {0 if type.is_array else gauges.slots.position(CONS)}
        else:
            slots = self._spine_slots(reading.type, type)
        if not (slots and slots <= counts.keys()):
            return self.unknowns.fresh(True)
        return sum((counts[slot] for slot in sorted(slots)), ZERO)

    def _spine_slots(self, declared: Type, type: Applied) -> set[int]:
        """None where the type's arguments hold the type again."""
        given: dict[Variable, Type] = {}
        bind_variables(declared, type, given)
        if any(lies_in(type, applied(each)) for each in given.values()):
            return set()
        own, counted = spine(type), self.gauges.counted(type)
        places = [each for each in Argument(self.gauges.slots, "", type).order if each.type in own]
        return {m.slot for each in places for m, _ in each.cases.values() if m.slot in counted}
