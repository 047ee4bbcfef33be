"""What is known of the result of arithmetic on integers, at its type."""

from collections.abc import Callable, Iterator

from lfpl.contracts.atoms import NEAR, Atoms
from lfpl.contracts.terms import (
    Claim,
    Polynomial,
    at_least,
    at_most,
    equal,
    every,
    implies,
    negation,
    number,
    within,
)
from lfpl.core.scalars import Scalar

_WRAPPING = {"+%": "+", "-%": "-", "*%": "*", "as%": "as"}
CHECKED = "+", "-", "*", "/", "%", "as"
_WIDTHS = 1, 4, 8, 16, 32


def exact(atoms: Atoms, operator: str, args: list[Polynomial]) -> Polynomial:
    """For one of CHECKED: the result, unless it overflows or divides by zero."""
    if len(args) == 1:
        return args[0] if operator == "as" else -args[0]
    left, right = args
    if operator in "+-":
        return left + right if operator == "+" else left - right
    if operator == "*":
        return atoms.product(left, right)
    if divisor := right.constant:
        quotient = atoms.quotient(left, divisor)
        return quotient if operator == "/" else left - quotient * divisor
    rest = atoms.defined(lambda made: every(*_remainder(left, right, made)), args, "remainder")
    if operator == "%":
        return rest

    def meaning(made: Polynomial) -> Claim:
        is_plain = every(at_least(left, 0), at_least(right, 1))
        halves = implies(at_least(right, 2), at_most(made * 2, left))
        return implies(is_plain, within(made, 0, left), halves, equal(made * right + rest, left))

    return atoms.defined(meaning, args, "division")


def _remainder(left: Polynomial, right: Polynomial, rest: Polynomial) -> Iterator[Claim]:
    yield implies(at_least(left, 0), within(rest, 0, left))
    yield implies(at_most(left, 0), within(rest, left, 0))
    yield implies(at_least(right, 1), within(rest, -right + 1, right - 1))
    yield implies(at_most(right, -1), within(rest, right + 1, -right - 1))
    for times in 0, 1:
        yield implies(within(left - right * times, 0, right - 1), equal(rest, left - right * times))


def on_bits(
    atoms: Atoms, operator: str, args: list[Polynomial], scalar: Scalar
) -> Polynomial | None:
    """The result of what wraps or works on bits, if anything is known of it."""
    if operator in _WRAPPING:
        return wrapped(atoms, exact(atoms, _WRAPPING[operator], args), scalar)
    if operator == "~~~":
        return -args[0] + (-1 if scalar.signed else scalar.largest)
    left, right = args
    if operator in ("<<<", ">>>"):
        return _shifted(atoms, operator, left, right, scalar)
    for value, mask in (left, right.constant), (right, left.constant):
        if operator == "&&&" and mask is not None and mask >= 0 and not mask & mask + 1:
            return value - atoms.floor(value, mask + 1) * (mask + 1)
    meaning = _and if operator == "&&&" else _or
    return _at(
        atoms, scalar, lambda made: every(*meaning(atoms, left, right, made)), args, operator
    )


def wrapped(atoms: Atoms, value: Polynomial, scalar: Scalar) -> Polynomial:
    if (known := value.constant) is not None:
        return number(scalar.wrapped(known))
    if (ends := atoms.limits_of(value)) and scalar.holds_all(ends):
        return value
    turns, modulus = atoms.integer(), 1 << scalar.bits
    atoms.wraps_far |= modulus > NEAR
    return _at(atoms, scalar, lambda made: equal(made, value - turns * modulus), [value], "wrap")


def _at(
    atoms: Atoms,
    scalar: Scalar,
    meaning: Callable[[Polynomial], Claim],
    args: list[Polynomial],
    name: str,
) -> Polynomial:
    return atoms.defined(meaning, args, (name, scalar.name), (scalar.smallest, scalar.largest))


def _and(_: Atoms, left: Polynomial, right: Polynomial, made: Polynomial) -> Iterator[Claim]:
    for mask in left, right:
        yield implies(at_least(mask, 0), within(made, 0, mask))


def _or(atoms: Atoms, left: Polynomial, right: Polynomial, made: Polynomial) -> Iterator[Claim]:
    """And exclusive or."""
    yield implies(every(at_least(left, 0), at_least(right, 0)), within(made, 0, left + right))
    ends = atoms.limits_of(left, right)
    for bits in {*_WIDTHS, *[ends[1].bit_length()] * (ends[1] < NEAR)} if ends else _WIDTHS:
        fit = [within(each, 0, (1 << bits) - 1) for each in (left, right, made)]
        yield implies(every(*fit[:2]), fit[2])


def _shifted(
    atoms: Atoms, operator: str, value: Polynomial, count: Polynomial, scalar: Scalar
) -> Polynomial | None:
    def by(bits: int) -> Polynomial:
        if operator == ">>>":
            return atoms.floor(value, 1 << bits)
        return wrapped(atoms, value * (1 << bits), scalar)

    if (known := count.constant) is not None:
        return by(known) if 0 <= known < scalar.bits else None
    if value.constant is not None:
        return atoms.choice([(equal(count, bits), by(bits)) for bits in range(scalar.bits)])
    if operator == "<<<":
        return None

    def meaning(made: Polynomial) -> Claim:
        halves = implies(negation(equal(count, 0)), at_most(made * 2, value))
        return implies(at_least(value, 0), within(made, 0, value), halves)

    return _at(atoms, scalar, meaning, [value, count], operator)
