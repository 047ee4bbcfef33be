"""Arrays, machine numbers and `mut` parameters, as a C caller sees them."""

import platform
import re

import pytest

from tests.native.building import SANITIZED, STRICT, succeed
from tests.native.test_library import build

SOURCE = """
import std.array
type Pixel = pixel(r: Bits(5), g: Bits(6), b: Bits(5))
type Item = item(int: U8, weight: F32, name: Bytes, mark: Mark)
type Mark = plain | marked(I16)
type Chain = end | link(<>, I8, Bits(3), F32, Chain)
dot : Array(F64), Array(F64) -> F64
def dot(a, b) = { let s = 0.0; for i in 0..len(a) { s := s + a[i] * b[i] } s }
scale : Array(F64), mut Array(F64), mut U32 -> ()
def scale(by, mut a, mut calls) = { for i in 0..len(a) { a[i] := a[i] * by[i] } calls := calls + 1 }
renew : mut Bytes, N -> Bytes allocates
def renew(mut a, n) = { let old = a; a := array.make(n, 7); old }
trade : mut Bytes, mut Bytes -> ()
def trade(mut a, mut b) = { let old = a; a := b; b := old }
squares : N -> Array(I32) allocates
def squares(n) = array.init(n, fn(i) => (i * i) as I32)
redden : mut Array(Pixel), Bits(5) -> ()
def redden(mut a, r) = { for i in 0..len(a) { a[i].r := r } }
weigh : Array(Item) -> F32
def weigh(a) =
  { let s = 0.0; for x in a { s := s + x.weight * (x.int as F32 + len(x.name) as F32) } s }
words : N -> L(Bytes) allocates
def words(n) = if n == 0 then [] else cons(array.make(n, 'a'), words(n - 1))
grid : N -> Array(Array(F64)) allocates
def grid(n) = array.make(n, array.make(n, 0.5))
add_rows : Array(Array(F64)), mut Array(F64) -> ()
def add_rows(rows, mut sum) =
  { for row in rows { for i in 0..len(sum) { sum[i] := sum[i] + row[i] } } }
def lengthen(c) = link(-3, 5, 1.5, c)
complain : Bytes -> N
def complain(text) = abort(text[1..])
churn : N -> N allocates
def churn(rounds) = {
  let kept = array.make(1, 0);
  for i in 0..rounds { kept := array.make(1 + i * 37 % 500, kept[0] + 1) }
  kept[0]
}
"""
CALLER = r"""
#include <assert.h>
#include <string.h>
#include "a.h"

static char memory[A_BYTES(0) + 4 * A_ARRAY_BYTES(500, 8)];
static a_context *c;

static void numbers(void) {
    static const double by[] = {1, 2, 3};
    double a[] = {4, 5, 6, 7}, sum = 0;
    uint32_t calls = 0;
    assert(!a_dot(c, by, 3, by, 3, &sum) && sum == 14 && !a_dot(c, NULL, 0, NULL, 0, &sum));
    assert(!a_scale(c, by, 3, a, 3, &calls) && a[2] == 18 && a[3] == 7 && calls == 1);
    assert(!a_scale(c, a + 2, 2, a, 2, &calls) && a[0] == 72);
    assert(a_bytes_used(c) == A_BYTES(0));

    assert(a_dot(c, by, 3, by, 2, &sum) == A_INDEX && a_fault_line(c) == 8);
    assert(a_fault_number(c, 0) == 2 && a_fault_number(c, 1) == 2 && !a_fault_number(c, 2));
    assert(a_scale(c, a + 1, 2, a, 2, &calls) == A_WRONG_ARGUMENT && !a_fault_line(c));
    assert(a_scale(c, by, 3, a, 3, (uint32_t *)(void *)a) == A_WRONG_ARGUMENT);
    assert(a_scale(c, by, 3, a, 3, NULL) == A_WRONG_ARGUMENT);
    assert(a_dot(c, NULL, 1, by, 1, &sum) == A_WRONG_ARGUMENT);
    assert(a_dot(c, by, -1, by, 1, &sum) == A_WRONG_ARGUMENT);
    assert(a_dot(c, by, INT64_MAX, by, 1, &sum) == A_WRONG_ARGUMENT);
    assert(a_dot(c, (double *)((uintptr_t)a + 1), 1, by, 1, &sum) == A_WRONG_ARGUMENT);
    assert(a[0] == 72 && calls == 2);
}

static void replacing(void) {
    uint8_t a[] = {1, 2}, b[] = {3, 4};
    a_Bytes old;
    assert(!a_trade(c, a, 2, b, 2) && a[0] == 3 && a[1] == 4 && b[0] == 1 && b[1] == 2);
    assert(!a_renew(c, a, 2, 2, &old) && a[1] == 7 && a_Bytes_data(old)[1] == 4);
    a_Bytes_free(c, old);
    assert(a_renew(c, a, 2, 3, &old) == A_DIFFERENT_LENGTHS && a_fault_number(c, 1) == 3);
}

static void packing(void) {
    a_Pixel_element pixels[2] = {{1, 2, 3}, {4, 63, 6}};
    assert(sizeof pixels == 4 && a_redden(c, pixels, 2, 32) == A_WRONG_ARGUMENT);
    assert(!a_redden(c, pixels, 2, 31) && pixels[1].r == 31 && pixels[1].g == 63);
    assert(a_Pixel_field3(a_Pixel_unpack(pixels[1])) == 6);

    a_Bytes name;
    float weight;
    assert(!a_Bytes_copy(c, (const uint8_t *)"abc", 3, &name));
    a_Item_element item = a_Item_pack(a_Item_item(2, 1.5f, name, a_Mark_marked(-9)));
    assert(item.int_2 == 2 && item.weight == 1.5f && item.mark_word1 == -9);
    assert(!a_weigh(c, &item, 1, &weight) && weight == 7.5f);
    a_Item_free(c, a_Item_unpack(item));

    a_Chain chain, longer;
    assert(a_Chain_link(c, -1, 8, 0, a_Chain_end(), &chain) == A_WRONG_ARGUMENT);
    assert(!a_Chain_link(c, -128, 7, -2, a_Chain_end(), &chain) && !a_lengthen(c, chain, &longer));
    assert(a_Chain_link_field1(longer) == -3 && a_Chain_link_field3(longer) == 1.5f);
    a_Chain rest = a_Chain_link_field4(longer);
    assert(a_Chain_link_field1(rest) == -128 && a_Chain_link_field2(rest) == 7);
    a_Chain_free(c, longer);
    a_Chain_free(c, chain);
}

static void results(void) {
    a_Array_I32 squares;
    assert(!a_squares(c, 9, &squares) && a_Array_I32_length(squares) == 9);
    assert(a_Array_I32_data(squares)[8] == 64);
    a_Array_I32_free(c, squares);
    assert(a_squares(c, -1, &squares) == A_LENGTH && a_fault_number(c, 0) == -1);
    assert(a_squares(c, 40000, &squares) == A_HEAP_LIMIT);

    a_L_Bytes words;
    assert(!a_words(c, 3, &words) && a_Bytes_length(a_L_Bytes_cons_head(words)) == 3);
    a_L_Bytes_free(c, words);

    a_Array_Array_F64 grid;
    double sum[3] = {0, 0, 1};
    assert(!a_grid(c, 3, &grid));
    a_Array_F64 *rows = a_Array_Array_F64_data(grid);
    assert(!a_add_rows(c, rows, 3, sum, 3) && sum[2] == 2.5);
    assert(a_add_rows(c, rows, 3, a_Array_F64_data(rows[2]), 3) == A_WRONG_ARGUMENT);
    a_Array_Array_F64_free(c, grid);

    int64_t n;
    assert(a_complain(c, (const uint8_t *)"abcdef", 4, &n) == A_ABORT);
    assert(!strcmp(a_fault_message(c), "bcd"));
}

int main(void) {
    c = a_init(memory + 1, sizeof memory - 1, 1 << 16);
    numbers();
    size_t used = 0;
    for (int round = 0; round < 100; round++) {
        replacing();
        packing();
        results();
        used = round < 2 ? a_bytes_used(c) : used;
    }
    assert(a_bytes_used(c) == used);
    int64_t n;
    assert(!a_churn(c, 20000, &n) && n == 20000);
    return 0;
}
"""


@pytest.mark.long
@pytest.mark.parametrize(("c", "caller"), [("gcc", "gcc -xc"), ("clang", "clang++ -xc++")])
def test_a_caller_passes_its_own_memory_and_frees_results(write, c, caller):
    build(write(SOURCE), "-o", "a")
    succeed(c, "-std=c11", *SANITIZED.split(), "-c", "a.c")
    succeed(*caller.split(), *SANITIZED.split(), write(CALLER, "main.c"), "-xnone", "a.o")
    assert succeed("./a.out") == ""


@pytest.mark.long
def test_arrays_are_freestanding_on_32_bits(write):
    build(write(SOURCE), "-o", "a")
    flags = f"-std=c11 -m32 -ffreestanding -fno-pic -fno-stack-protector -O1 {STRICT}"
    succeed("gcc", *flags.split(), "-c", "a.c")
    assert all("mem" in line for line in succeed("nm", "-u", "a.o").splitlines())


FUSIBLE = """
f : Array(F64 ** F64), mut Array(F64 ** F64) -> ()
def f(b, mut a) = {
  for i in 0..len(a) {
    let x ** y = a[i];
    let u ** v = b[i];
    a[i] := (x * u - y * v) ** (x * v + y * u)
  }
}
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 instructions")
@pytest.mark.parametrize(
    "command", ["gcc -O2 -mfma", "gcc -Ofast -mavx512f", "clang -O2 -mfma -ffp-contract=fast"]
)
def test_no_flags_fuse_a_product_with_a_sum(write, command):
    build(write(FUSIBLE), "-o", "a")
    assembly = succeed(*command.split(), *STRICT.split(), "-S", "a.c", "-o", "-")
    assert "vmul" in assembly and not re.search("vfn?m", assembly)
