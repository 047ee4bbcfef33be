"""The C of every calculation, at the edges of every type, against its row's meaning."""

import math
from functools import cache
from itertools import product

import pytest

from lfpl.core import arithmetic
from lfpl.core.builtins import SCALAR_TYPES
from lfpl.core.primitives import Undefined
from lfpl.ir import nodes as ir
from lfpl.ir.layout import Layouts
from lfpl.ir.words import value_of, word_of
from lfpl.native.compiler import FLAGS
from lfpl.native.needs import Need
from lfpl.native.scope import TranslationUnit
from lfpl.native.statements import FAULTS, Statements
from lfpl.native.text import Names
from tests.native.building import STRICT, need, scratch, succeed

NAMES = "N I8 I16 I32 U8 U16 U32 U64 F32 F64"
TYPES = [SCALAR_TYPES[name] for name in NAMES.split()]
TYPES += [SCALAR_TYPES[f"Bits({bits})"] for bits in (1, 5, 31, 33, 63, 64)]
UNDEFINED = "-fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all"
MAIN = r"""
#include <inttypes.h>
#include <stdio.h>
int main(void) {
    State *run = &(State){0};
    Word a, b;
    for (int row; scanf("%d %" SCNd64 " %" SCNd64, &row, &a, &b) == 3; run->fault = LFPL_OK) {
        Word result = rows[row](run, a, b);
        if (run->fault)
            puts(faults[run->fault]);
        else
            printf("%" PRId64 "\n", result);
    }
}
"""


def edges(scalar):
    if scalar.is_float:
        sizes = [0.0, 0.1, 0.999, 1.0, 3.0, 1e-45, 5e-324, 3.4028235e38, 2.0**128 - 2.0**103, 1e308]
        return [*(scalar.of(sign * x) for x in [*sizes, math.inf] for sign in (1, -1)), math.nan]
    root = math.isqrt(scalar.largest)
    near = [scalar.smallest, scalar.smallest + 1, -1, 0, 1, 2, 7, root, root + 1]
    return sorted({*map(scalar.nearest, near), scalar.largest - 1, scalar.largest})


def operands(row):
    scalar, result = row.scalar, row.result.scalar
    if row.code in ("SHL", "SHR"):
        return product(edges(scalar), [-1, 0, 1, scalar.bits - 1, scalar.bits, 64, 2**32])
    if row.code not in ("CONVERT", "TRUNCATE"):
        return product(edges(scalar), repeat=len(row.params))
    # The last would be rounded wrongly by way of a double.
    near = [result.smallest + by for by in (-2048, -1, 0)] + [result.largest, result.largest + 1]
    near = [scalar.of(x) for x in (*near, 2**60 + 2**36 + 1) if scalar.holds(x)]
    return zip(edges(scalar) + near)


def rows():
    for type in TYPES:
        for row in (*arithmetic.ROWS, arithmetic.NEGATE, arithmetic.INVERT, *arithmetic.LIBRARY):
            if row.params[0].kind.admits(type.scalar):
                yield row.at(type, type)
        for result in TYPES:
            yield arithmetic.CONVERT.at(type, result)
            if not (type.scalar.is_float or result.scalar.is_float):
                yield arithmetic.TRUNCATE.at(type, result)


def meaning(row, values):
    try:
        return repr(row.calculate(values))
    except Undefined as undefined:
        return FAULTS[undefined.code]


@cache
def program():
    """Each calculation checked, then marked as safe, and then with constants for operands."""
    scope = TranslationUnit(ir.Unit([], [], Layouts()), needs=set(Need), hosted=False)
    a, b, result = ir.Var(), ir.Var(), ir.Var()
    statements = Statements(scope, Names(), {a: "a", b: "b", result: "result"}, ())
    functions, cases = [], []

    def define(row, args, safe, given):
        body = " ".join(statements.calculation(ir.Arithmetic([result], args, row, None, safe)))
        cases.extend((len(functions), row, *case) for case in given)
        functions.append(
            f"static Word row{len(functions)}(State *run, Word a, Word b) {{ Word result; {body} "
            "return result; failed: return 0; }"
        )

    for row in rows():
        given = [
            ([word_of(x, t.scalar) for x, t in zip(xs, row.params, strict=True)], meaning(row, xs))
            for xs in operands(row)
        ]
        define(row, [a, b][: len(row.params)], False, given)
        if len(row.params) == 2:
            define(row, [a, b], True, [case for case in given if "LFPL" not in case[1]])
            for words, expected in given[len(given) // 3], given[-1]:
                define(row, words, False, [(words, expected)])
    faults = [name for name in FAULTS.values() if name in scope.prelude]
    names = ", ".join(f"row{number}" for number in range(len(functions)))
    tables = [
        f"static Word (*const rows[])(State *, Word, Word) = {{{names}}};",
        "static const char *faults[] = {" + ", ".join(f'[{f}] = "{f}"' for f in faults) + "};",
    ]
    return "\n".join([scope.prelude, *functions, *tables, MAIN]), cases


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        f"gcc -O0 -DLFPL_PORTABLE {UNDEFINED}",
        "gcc -O1 -ffast-math",
        f"gcc {' '.join(FLAGS)}",
        f"clang -O0 {UNDEFINED}",
    ],
)
def test_each_calculation_has_its_meaning_and_no_undefined_behaviour(command):
    (code, cases), folder = program(), scratch()
    (folder / "rows.c").write_text(code)
    compiler, *flags = command.split()
    need(compiler, flags)
    succeed(compiler, "-std=c11", *flags, *STRICT.split(), "-c", "rows.c", cwd=folder)
    sanitizers = [flag for flag in flags if "sanitize" in flag]
    succeed(compiler, *sanitizers, "rows.o", "-lm", cwd=folder)
    given = "".join(f"{number} {words[0]} {words[-1]}\n" for number, _, words, _ in cases)
    lines = succeed(folder / "a.out", stdin=given.encode()).splitlines()
    for (_, row, words, expected), line in zip(cases, lines, strict=True):
        if "LFPL" not in line:
            value = value_of(int(line), row.result.scalar)
            assert value != value or word_of(value, row.result.scalar) == int(line)
            line = repr(value)
        assert line == expected, (row.code, row.params, row.result, words)
