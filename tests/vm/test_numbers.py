"""Each calculation and comparison at each type, with operands in registers and as constants."""

from itertools import product

import pytest

from lfpl import RunError
from lfpl.core import arithmetic
from lfpl.core.builtins import SCALAR_TYPES, N
from lfpl.core.primitives import COMPARISONS, Undefined
from lfpl.core.scalars import INFINITY
from lfpl.ir import nodes as ir
from lfpl.ir.words import value_of, word_of
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine
from tests.compiling import unit_of

NAMES = "N", "I8", "I32", "U8", "U32", "U64", "Bits(1)", "Bits(33)", "Bits(63)", "F32", "F64"

REALS = 0.0, -0.0, 0.1, -0.75, -1.0, 255.9, 2.0**63, -(2.0**63), 2.0**64, 1e300, INFINITY
each_type = pytest.mark.parametrize("type", [SCALAR_TYPES[name] for name in NAMES], ids=NAMES)


def edges(type):
    scalar = type.scalar
    if scalar.is_float:
        return [*map(scalar.of, REALS), arithmetic.NAN]
    near = 0, 1, -1, 3, 8, 32, 64, 2**24 + 1, scalar.largest // 2 + 1, scalar.largest
    return sorted({scalar.smallest, *filter(scalar.holds, near)})


@pytest.fixture(scope="module")
def run():
    """Runs a block of IR on two words. `fill` is given the block, its parameters, and a site."""
    unit = unit_of("def f(a, b) = a + b")
    routine = unit.entries[0].routine
    site = routine.entry.instrs[0].site

    def compiled(fill):
        routine.entry = ir.Block([ir.Var(), ir.Var()])
        fill(routine.entry, routine.entry.params, site)
        machine = Machine(unit)

        def outcome(*words):
            try:
                return machine.run([*words, 0][:2], Budget(stack=1024)).value
            except RunError as error:
                return error.diagnostic.code

        return outcome

    return compiled


def forms(run, fill, types):
    """Each choice of operands with its outcome: all in registers, and then each as a constant."""
    for fixed in (None, *range(len(types))):
        for constant in [None] if fixed is None else edges(types[fixed]):

            def with_operands(block, params, site, fixed=fixed, constant=constant):
                args = params[: len(types)]
                if fixed is not None:
                    args[fixed] = word_of(constant, types[fixed].scalar)
                fill(block, args, site)

            outcome = run(with_operands)
            choices = [[constant] if at == fixed else edges(t) for at, t in enumerate(types)]
            for values in product(*choices):
                yield values, outcome(*map(word_of, values, (t.scalar for t in types)))


def check(run, row):
    def fill(block, args, site):
        block.instrs = [ir.Arithmetic([result := ir.Var()], args, row, site)]
        block.exit = ir.Return([result], [])

    for values, found in forms(run, fill, row.params):
        try:
            wanted = row.calculate(values)
        except Undefined as fault:
            assert found == fault.code, (row.code, values)
        else:
            if wanted != wanted:
                assert repr(value_of(found, row.result.scalar)) == "nan", (row.code, values)
            else:
                assert found == word_of(wanted, row.result.scalar), (row.code, values)


@each_type
@pytest.mark.long
def test_operators_and_functions(run, type):
    for row in *arithmetic.ROWS, arithmetic.NEGATE, arithmetic.INVERT, *arithmetic.LIBRARY:
        if row.params[0].kind.admits(type.scalar):
            check(run, row.at(type, type))


@each_type
def test_conversions(run, type):
    for result in map(SCALAR_TYPES.get, NAMES):
        check(run, arithmetic.CONVERT.at(type, result))
        if not (type.scalar.is_float or result.scalar.is_float):
            check(run, arithmetic.TRUNCATE.at(type, result))


@pytest.mark.parametrize(
    "type", [SCALAR_TYPES["U64"], SCALAR_TYPES["F32"], SCALAR_TYPES["F64"], N], ids=str
)
@pytest.mark.parametrize("name", COMPARISONS)
def test_comparisons_and_the_choices_that_they_make(run, type, name):
    test = arithmetic.comparison_at(COMPARISONS[name], type)

    def value(block, args, _):
        block.instrs = [ir.Compare([result := ir.Var()], args, test)]
        block.exit = ir.Return([result], [])

    def choice(block, args, _):
        join, ways = ir.Block([ir.Var(), ir.Var()]), [ir.Block(), ir.Block()]
        block.exit = ir.Branch(args, ways, test)
        ways[0].jump(join, args)
        ways[1].jump(join, args[::-1])
        join.exit = ir.Return([join.params[name in ("<=", ">")]], [])

    for (a, b), found in forms(run, value, [type, type]):
        assert found == test.holds(a, b), (a, b)
    for (a, b), found in forms(run, choice, [type, type]):
        chosen = a if test.holds(a, b) != (name in ("<=", ">")) else b
        assert found == word_of(chosen, type.scalar), (a, b)
