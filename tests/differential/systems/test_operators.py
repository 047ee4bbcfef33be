"""Every operator and conversion, at the edges of every type, on every engine.

One function of a type has all its operators, and an argument chooses among them.
"""

import math
import random
from functools import partial
from itertools import product

import numpy as np
import pytest

import lfpl
from tests.differential.systems import numbers
from tests.differential.systems.numbers import FLOATS, WIDTHS, Fault, edges, literal, values_of
from tests.native.building import need

TYPES = [*(each for each in WIDTHS if "(" not in each), *FLOATS]
TYPES += [f"Bits({bits})" for bits in (1, 5, 33, 63, 64)]
ENGINES = "safe", "heap", "vm", "native"

pytestmark = pytest.mark.long


def operations(type):
    """Each has its source, the type of its result, its meaning, and the operands to try."""
    singles = [(each,) for each in edges(type)]
    pairs = list(product(edges(type), repeat=2))
    for name in [*"+-*/%", *(() if type in FLOATS else numbers.WRAPPING)]:
        yield f"{{}} {name} {{}}", type, partial(numbers.binary, name, type), pairs
    for name, test in numbers.TESTS.items():
        yield f"{{}} {name} {{}}", "N", lambda a, b, test=test: int(test(a, b)), pairs
        branch = f"if not ({{}} {name} {{}}) then 5 else 7"
        yield branch, "N", lambda a, b, test=test: 7 if test(a, b) else 5, pairs
    yield "-({})", type, partial(numbers.unary, "-", type), singles
    for target in TYPES:
        yield f"({{}}) as {target}", target, partial(numbers.convert, target), near(type, target)
    if type in FLOATS:
        for name, function in {"sqrt": np.sqrt, "floor": np.floor, "abs": np.abs}.items():
            yield f"math.{name}({{}})", type, partial(numbers.in_floats, function, type), singles
        return
    yield "~~~({})", type, partial(numbers.unary, "~~~", type), singles
    for target in (each for each in TYPES if each in WIDTHS):
        yield f"({{}}) as% {target}", target, partial(numbers.wrapped, target), near(type, target)
    counts = {-(2**63), -1, 0, 1, WIDTHS[type] - 1, WIDTHS[type], 64, 2**32, 2**63 - 1}
    for name in numbers.SHIFTS:
        operands = list(product(edges(type), sorted(counts)))
        yield f"{{}} {name} {{count}}", type, partial(numbers.binary, name, type), operands


def near(type, target):
    """The type's own edges, and its values on either side of the target's."""
    if target in FLOATS:
        # Halfway between two floats, and just past it, where rounding twice goes wrong.
        limits = [2**24 + 1, 2**53 + 1, 2**60 + 2**36, 2**63 + 2**39, 2**128 - 2**103]
    else:
        limits = [values_of(target).start - 1, values_of(target).start, values_of(target).stop]
    if type in FLOATS:
        rounded = [numbers.in_floats(np.positive, type, each) for each in limits]
        ways = product(rounded, (math.inf, -math.inf))
        found = rounded + [numbers.in_floats(np.nextafter, type, *each) for each in ways]
    else:
        found = [each + by for each in limits for by in (-1, 0, 1) if each + by in values_of(type)]
    return [(each,) for each in edges(type) + found]


def meaning(function, operands):
    try:
        return repr(function(*operands))
    except Fault as fault:
        return f"run/{fault}"


class Table:
    """A program whose `f(k, a, b, n)` gives the kth expression, in a constructor for its type."""

    def __init__(self, type, expressions):
        results = list(dict.fromkeys(result for _, result in expressions))
        arms = [
            f"| {at} => r{results.index(result)}({text})"
            for at, (text, result) in enumerate(expressions)
        ]
        self.program = lfpl.compile(
            "import std.math\n"
            f"type R = {' | '.join(f'r{at}({each})' for at, each in enumerate(results))} | never\n"
            f"f : N, {type}, {type}, N -> R\n"
            "def f(k, a, b, n) = match k with\n" + "\n".join(arms) + "\n| _ => never"
        )

    def outcome(self, engine, *args):
        try:
            return repr(self.program.call("f", *args, engine=engine).fields[0])
        except lfpl.RunError as error:
            return error.diagnostic.code


def arguments(text, operands):
    first, second = (*operands, 0)[:2]
    return (first, 0, second) if "count" in text else (first, second, 0)


@pytest.fixture
def engines():
    need("gcc")
    return ENGINES


@pytest.mark.parametrize("type", TYPES)
def test_operands_that_come_at_run_time(type, engines):
    rows = list(operations(type))
    table = Table(type, [(text.format("a", "b", count="n"), result) for text, result, *_ in rows])
    for at, (text, _, function, cases) in enumerate(rows):
        for turn, operands in enumerate(cases):
            expected = meaning(function, operands)
            # The two reference engines calculate with the same code.
            for engine in (engines[turn % 2], *engines[2:]):
                found = table.outcome(engine, at, *arguments(text, operands))
                assert found == expected, f"{text} of {operands} on {engine}"


@pytest.mark.parametrize("type", TYPES)
def test_constants_which_are_folded_or_choose_other_instructions(type, engines):
    """A sample has both operands written, and another has only the second."""
    dice, rows = random.Random(type), []
    for text, result, function, cases in operations(type):
        for operands in dice.sample(cases, 3 if len(cases[0]) == 2 else 1):
            written = [literal(type, operands[0]), literal(type, operands[-1])]
            # A bare literal would be read at the type that it is converted to.
            written[0] = f"({written[0]} : {type})"
            count = literal("N", operands[-1])
            rows.append((text.format(*written, count=count), result, function, [operands]))
        seconds = list({repr(each[1]): each[1] for each in cases if len(each) == 2}.values())
        for second in dice.sample(seconds, min(len(seconds), 4)):
            written = text.format("a", literal(type, second), count=literal("N", second))
            rows.append((written, result, function, [(each, second) for each in edges(type)]))
    table = Table(type, [row[:2] for row in rows])
    for at, (text, _, function, cases) in enumerate(rows):
        for operands, engine in product(cases, engines):
            found = table.outcome(engine, at, operands[0], 0, 0)
            assert found == meaning(function, operands), f"{text} of {operands} on {engine}"
