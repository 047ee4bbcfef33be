"""Takes the conditions of a contract and the values of one call, and gives claims."""

from collections.abc import Sequence

from lfpl.contracts import numbers
from lfpl.contracts.terms import Claim, Polynomial, compared, every, negation, number, some
from lfpl.contracts.values import LENGTH, SIZE, Composite, SymbolicValues, Value
from lfpl.core.builtins import TENSOR_PAIR
from lfpl.core.contracts import (
    RESULT,
    Combination,
    Condition,
    Gauge,
    Numeral,
    Reading,
    Selector,
    lies_in,
    readings,
    spelled,
)
from lfpl.core.primitives import COMPARISONS
from lfpl.core.tree import Function
from lfpl.core.types import Type, Variable, bind_variables


class Occasion:
    """One call of `function`. Its result is as in the core, with the last values of `mut`s."""

    def __init__(
        self,
        values: SymbolicValues,
        function: Function,
        args: Sequence[Value],
        result: Value = None,
    ) -> None:
        self.values, self.function, self.args, self.result = values, function, args, result
        self._read: dict[Reading, Polynomial] = {}

    def claim(self, condition: Condition) -> Claim:
        if isinstance(condition, Combination):
            name, operands = condition.operator, condition.operands
            if name in COMPARISONS:
                return compared(name, *map(self.term, operands))
            if name in ("&&", "||"):
                return (every if name == "&&" else some)(*map(self.claim, operands))
            if name == "not":
                return negation(self.claim(operands[0]))
        return self.values.atoms.is_true(self.term(condition))

    def term(self, condition: Condition) -> Polynomial:
        if isinstance(condition, Numeral):
            return number(condition.value)
        if isinstance(condition, Reading):
            if condition not in self._read:
                self._read[condition] = self._gauge(condition)
            return self._read[condition]
        if condition.operator not in numbers.CHECKED:
            return self.values.atoms.truth(self.claim(condition))
        operands = list(map(self.term, condition.operands))
        return numbers.exact(self.values.atoms, condition.operator, operands)

    def measure(self) -> Polynomial | None:
        contract = self.function.contract
        return self.term(contract.decreases) if contract and contract.decreases else None

    def in_words(
        self, condition: Condition, names: Sequence[str] = ()
    ) -> tuple[str, list[tuple[str, Polynomial]]]:
        """The condition and what it reads, with these names for the arguments."""

        def spell(reading: Reading) -> str:
            name = names[reading.position] if names else None
            is_bare = not (reading.selectors or reading.gauge.value) and reading is not condition
            return reading.spelled(f"({name})" if name and is_bare and " " in name else name)

        shown = [(spell(each), self.term(each)) for each in readings(condition)]
        return spelled(condition, spell), shown

    def rename_length(self, known: Condition) -> None:
        """After `len(result) == n`, the result's length is `n` itself, which spares the solver."""
        if isinstance(known, Combination) and known.operator == "==":
            named, other = known.operands
            if isinstance(named, Reading) and named.gauge is Gauge.LENGTH and named.is_after:
                value, length = self._selected(named), self.term(other)
                if isinstance(value, Composite) and length.degree <= 1:
                    value.gauges[LENGTH] = length

    def _selected(self, reading: Reading) -> Value:
        value = self._subject(reading)
        for selector in reading.selectors:
            assert isinstance(value, Composite)
            value = self._part(value, selector)
        return value

    def _gauge(self, reading: Reading) -> Polynomial:
        value = self._selected(reading)
        if reading.gauge is not Gauge.SIZE:
            return self.values.at(value, (LENGTH,) * (reading.gauge is Gauge.LENGTH))
        assert isinstance(value, Composite)
        if _has_a_longer_spine(reading.type, value.type):
            return self.values.atoms.integer()
        return value.gauges[SIZE]

    def _subject(self, reading: Reading) -> Value:
        function = self.function
        if not reading.is_after:
            return self.args[reading.position]
        order = [*[RESULT] * (not function.gives_nothing), *function.mutable]
        value = self.result
        for position in order[:-1]:
            assert isinstance(value, Composite)
            first, value = self.values.fields(value, TENSOR_PAIR)
            if position == reading.position:
                return first
        return value

    def _part(self, whole: Composite, selector: Selector) -> Value:
        cases = []
        for each in whole.type.datatype.constructors:
            at = selector if isinstance(selector, int) else each.labels.index(selector)
            cases.append((whole.is_a(each), self.values.fields(whole, each)[at]))
        return self.values.merged(cases)


def _has_a_longer_spine(declared: Type, actual: Type) -> bool:
    """As `T(A)` has where `A` itself holds a `T(A)`. Then the two sizes count different cells."""
    given: dict[Variable, Type] = {}
    bind_variables(declared, actual, given)
    return any(lies_in(actual, each) for each in given.values())
