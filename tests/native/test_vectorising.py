"""A loop that gcc vectorises in direct C is vectorised in ours."""

import re

import pytest

from lfpl.native.compiler import Compiler
from lfpl.native.needs import Need
from tests.native.building import need, run
from tests.native.test_library import build

# For each: a signature, parameters, a body, and the same in C.
LOOPS = {
    "saxpy": (
        "F32, Array(F32), mut Array(F32) -> ()",
        "k, x, mut y",
        "for i in 0..len(x) { y[i] := k * x[i] + y[i] }",
        "void f(float k, float *x, float *y, N n) { EACH y[i] = k * x[i] + y[i]; }",
    ),
    "sum_bytes": (
        "Bytes -> U32",
        "a",
        "let s = 0; for x in a { s := s +% x as U32 } s",
        "uint32_t f(uint8_t *a, N n) { uint32_t s = 0; EACH s += a[i]; return s; }",
    ),
    "xor": (
        "mut Bytes, Bytes -> ()",
        "mut a, b",
        "for i in 0..len(a) { a[i] := a[i] ^^^ b[i] }",
        "void f(uint8_t *a, uint8_t *b, N n) { EACH a[i] ^= b[i]; }",
    ),
    "average": (
        "mut Bytes, Bytes -> ()",
        "mut a, b",
        "for i in 0..len(a) { a[i] := ((a[i] as U16 + b[i] as U16 + 1) / 2) as U8 }",
        "void f(uint8_t *a, uint8_t *b, N n) { EACH a[i] = (a[i] + b[i] + 1) / 2; }",
    ),
    "largest": (
        "Array(I32) -> I32",
        "a",
        "let m = 0; for x in a { if x > m then m := x } m",
        "int f(int *a, N n) { int m = 0; EACH if (a[i] > m) m = a[i]; return m; }",
    ),
    "count": (
        "Array(I32) -> U32",
        "a",
        "let c = 0; for i in 0..len(a) { if a[i] == 10 then c := c +% 1 } c",
        "unsigned f(int *a, N n) { unsigned c = 0; EACH if (a[i] == 10) c++; return c; }",
    ),
    "count_n": (
        "Bytes -> N",
        "a",
        "let c = 0; for x in a { c := c + (x == 10) } c",
        "N f(uint8_t *a, N n) { N c = 0; EACH c += a[i] == 10; return c; }",
    ),
    "sum_n": (
        "Bytes -> N",
        "a",
        "let c = 0; for x in a { c := c + x as N } c",
        "N f(uint8_t *a, N n) { N c = 0; EACH c += a[i]; return c; }",
    ),
    "clamp": (
        "mut Array(I16) -> ()",
        "mut a",
        "for i in 0..len(a) { a[i] := if a[i] < 0 then 0 else a[i] }",
        "void f(int16_t *a, N n) { EACH a[i] = a[i] < 0 ? 0 : a[i]; }",
    ),
    "relu": (
        "Array(F32), mut Array(F32) -> ()",
        "b, mut a",
        "for i in 0..len(a) { a[i] := if b[i] > 0.0 then b[i] else 0.0 }",
        "void f(float *b, float *a, N n) { EACH a[i] = b[i] > 0 ? b[i] : 0; }",
    ),
    "stencil": (
        "Array(F64), mut Array(F64) -> ()",
        "b, mut a",
        "for i in 1..len(a) - 1 { a[i] := (b[i - 1] + b[i] + b[i + 1]) / 3.0 }",
        "void f(double *b, double *a, N n) { EACH a[i + 1] = (b[i] + b[i + 1] + b[i + 2]) / 3; }",
    ),
    "roots": (
        "mut Array(F32) -> ()",
        "mut a",
        "for i in 0..len(a) { a[i] := math.sqrt(math.abs(a[i])) }",
        "void f(float *a, N n) { EACH a[i] = __builtin_sqrtf(__builtin_fabsf(a[i])); }",
    ),
    "rows": (
        "F64, N, Array(Array(F64)), mut Array(Array(F64)) -> ()",
        "k, r, b, mut a",
        "for i in 0..len(a) { a[r][i] := a[r][i] + k * b[r][i] }",
        "void f(double k, N r, double **b, double **a, N n) { EACH a[r][i] += k * b[r][i]; }",
    ),
    "flat": (
        "F64, N, N, Array(F64), mut Array(F64) -> ()",
        "k, r, n, b, mut a",
        "for i in 0..n { a[r * n + i] := a[r * n + i] + k * b[r * n + i] }",
        "void f(double k, N r, double *b, double *a, N n) { EACH a[r*n + i] += k * b[r*n + i]; }",
    ),
    "pairs": (
        "mut Array(F32 ** F32) -> ()",
        "mut a",
        "for i in 0..len(a) { let x ** y = a[i]; a[i] := (x + y) ** (x - y) }",
        "void f(float (*a)[2], N n) { EACH { float x = a[i][0], y = a[i][1]; "
        "a[i][0] = x + y; a[i][1] = x - y; } }",
    ),
    "six": (
        f"{', '.join(['Array(F32), mut Array(F32)'] * 3)} -> ()",
        "u, mut x, v, mut y, w, mut z",
        "for i in 0..len(x) { x[i] := x[i] + u[i]; y[i] := y[i] + v[i]; z[i] := z[i] + w[i] }",
        "typedef float *restrict R; void f(R u, R x, R v, R y, R w, R z, N n) "
        "{ EACH { x[i] += u[i]; y[i] += v[i]; z[i] += w[i]; } }",
    ),
    "map": (
        "Array(F64) -> Array(F64) allocates",
        "a",
        "array.map(a, fn(x) => 2.0 * x)",
        "void f(double *a, N n) { EACH a[i] *= 2; }",
    ),
    "fold": (
        "Array(U32) -> U32",
        "a",
        "array.fold(a, 0, fn(s, x) => s ^^^ x <<< 3)",
        "unsigned f(unsigned *a, N n) { unsigned s = 0; EACH s ^= a[i] << 3; return s; }",
    ),
    "dot": (
        "Array(I16), Array(I16) -> I32",
        "a, b",
        "let s = 0; for i in 0..len(a) { s := s +% a[i] as I32 * b[i] as I32 } s",
        "int f(short *a, short *b, N n) { int s = 0; EACH s += a[i] * b[i]; return s; }",
    ),
    "widen": (
        "Array(I32), mut Array(F32) -> ()",
        "b, mut a",
        "for i in 0..len(a) { a[i] := b[i] as F32 }",
        "void f(int *b, float *a, N n) { EACH a[i] = b[i]; }",
    ),
}
PREAMBLE = "#include <stdint.h>\ntypedef int64_t N;\n#define EACH for (N i = 0; i < n; i++)\n"


def is_vectorised(file):
    need("gcc")
    done = run("gcc", *Compiler(set(Need)).flags, "-fopt-info-vec-optimized", "-S", file)
    assert done.code == 0, done.err
    return bool(re.search("loop vectorized", done.err))


@pytest.mark.long
@pytest.mark.parametrize("name", LOOPS)
def test_a_loop_is_vectorised(write, name):
    signature, params, body, direct = LOOPS[name]
    if not is_vectorised(write(PREAMBLE + direct, "direct.c")):
        pytest.skip("this gcc doesn't vectorise it in C")
    source = f"import std.array\nimport std.math\nf : {signature}\ndef f({params}) = {{ {body} }}"
    build(write(source), "-o", "ours")
    assert is_vectorised("ours.c")
