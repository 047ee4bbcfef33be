import sys
from pathlib import Path

import pytest

from tests.cli.command import ROOT, SORT, lfpl
from tests.native.building import SANITIZED, STRICT, need, run, succeed

SOURCE = """
type Shape = dot | box(N, N) | group(<>, Shape, Shape) | label(<>, N)
type Many = m0 | m1(<>) | m2(<>) | m3(<>) | m4(<>) | m5(<>) | m6(<>) | m7(<>) | m8(<>) | m9(<>, N)
type Unit = unit
def area(s) =
  match s with dot => 0 | box(w, h) => w * h
  | group(_, a, b) => area(a) + area(b)
  | label(_, n) => 100 / n
def upto(n) = if n <= 0 then nil else cons(new(), n, upto(n - 1))
def sum(l) = match l with nil => 0 | cons(_, h, t) => h + sum(t)
def spare() = [new()]
def fill(d) = group(d, box(1, 2), box(3, 4))
def init(m, u) = match m ** u with m9(d, n) ** unit => n ** m3(d) | _ => 0 ** m0
def größe(l) = match l with nil => 0 | cons(_, _, t) => 1 + größe(t)
"""
CALLER = r"""
#include <assert.h>
#include <stdlib.h>
#include "a.h"
#include "sort.h"

int main(void) {
    static int64_t memory[A_BYTES(2000) / 8];
    assert(!a_init(memory, A_BYTES(0) - 1, 0));
    a_context *context = a_init((char *)memory + 1, sizeof memory - 1, 2048);
    int64_t n = 0;

    a_Shape label, group;
    assert(!a_Shape_label(context, 0, &label));
    assert(!a_Shape_group(context, a_Shape_box(6, 7), label, &group));
    assert(a_Shape_is_group(group) && !a_Shape_is_label(group) && !a_Shape_is_dot(group));
    assert(a_Shape_is_box(a_Shape_group_field1(group)) && !a_Shape_is_group(a_Shape_dot()));
    assert(!a_area(context, a_Shape_group_field1(group), &n) && n == 42);
    assert(a_area(context, group, &n) == A_DIVISION_BY_ZERO && n == 42);
    assert(a_fault_line(context) == 8 && a_fault_column(context) == 20);
    assert(a_area(context, a_Shape_box(INT64_MAX, 2), &n) == A_OVERFLOW);

    /* A cell from inside one result is large enough for what another function makes of it. */
    a_L_cell cells;
    a_L_N list;
    assert(!a_spare(context, &cells) && !a_upto(context, 3, &list));
    assert(!a_fill(context, a_L_cell_cons_head(cells), &group));
    assert(!a_area(context, group, &n) && n == 14 && !a_sum(context, list, &n) && n == 6);

    a_Many many;
    a_N_and_Many pair;
    assert(!a_Many_m9(context, 5, &many) && !a_init_2(context, many, a_Unit_unit(), &pair));
    assert(a_N_and_Many_first(pair) == 5 && a_Many_is_m3(a_N_and_Many_second(pair)));

    assert(!a_upto(context, 1500, &list) && a_sum(context, list, &n) == A_STACK_LIMIT);
    assert(a_upto(context, 1000000, &list) == A_HEAP_LIMIT && a_fault_line(context) == 9);
    assert(a_Shape_group(context, group, label, &group) == A_HEAP_LIMIT);
    assert(a_fault_line(context) == 0);

    char *exact = (char *)malloc(SORT_BYTES(3));
    sort_context *other = sort_init(exact, SORT_BYTES(3), 2048);
    sort_L_N sorted;
    assert(!sort_main(other, &sorted) && sort_L_N_cons_head(sorted) == 1);
    assert(sort_bytes_used(other) == SORT_BYTES(3));
    free(exact);
    return 0;
}
"""


def build(*words):
    assert lfpl("build", "--library", *words) == (0, "", "")


@pytest.mark.parametrize(("c", "cpp"), [("gcc", "g++"), ("clang", "clang++")])
def test_two_libraries_serve_a_cpp_caller(write, c, cpp):
    build(write(SOURCE), "-o", "a")
    build(SORT, "-o", "sort")
    succeed(c, "-std=c11", *SANITIZED.split(), "-c", "a.c", "sort.c")
    succeed(cpp, *SANITIZED.split(), write(CALLER, "main.cpp"), "a.o", "sort.o")
    assert succeed("./a.out") == ""


@pytest.mark.parametrize("level", ["-O0", "-O2"])
@pytest.mark.parametrize(
    "compiler",
    ["gcc", "clang", "clang --target=i386-none-elf", "clang --target=thumbv7m-none-eabi"],
)
def test_a_library_is_freestanding_and_has_no_state(write, compiler, level):
    build(write(SOURCE), "-o", "a")
    flags = f"-std=c11 -ffreestanding -fno-stack-protector {level} {STRICT}"
    succeed(*compiler.split(), *flags.split(), "-c", "a.c")
    symbols = [line.split()[-2:] for line in succeed("nm", "a.o").splitlines()]
    assert all("mem" in name for kind, name in symbols if kind == "U")
    assert all(name.startswith("a_") for kind, name in symbols if kind == "T")
    assert not [name for kind, name in symbols if kind in "bBdDC" and not name.startswith("$")]


def test_the_header_gives_aspects_and_bounds(write):
    build(write(SOURCE, "*\\\n??-é.lfpl"), "-f", "upto", "-f", "größe", "-f", "fill", "-o", "2 d")
    header = Path("2 d.h").read_text()
    assert (
        " *   d: aspect 1, may be destroyed\n * Cells beyond the arguments': at most 0." in header
    )
    assert " * Here A = N.\n *   l: aspect 3, only read\n" in header
    assert "at most 1*max(n, 0).\n */\nlib2_d_status lib2_d_upto(" in header
    assert "_sum" not in header
    succeed("gcc", "-std=c11", *STRICT.split(), "-c", "2 d.c")


TWINS = r"""
#include <assert.h>
#include "sort.h"
#include "Sort.h"

static_assert(SORT_BYTES(9) >= LFPL_sort_BYTES(9) && SORT_BYTES(9) >= LFPL_Sort_BYTES(9), "");
static_assert(LFPL_sort_BYTES(9) < LFPL_Sort_BYTES(9), "");
static_assert(SORT_STACK_MARGIN >= LFPL_sort_STACK_MARGIN, "");
static_assert(SORT_STACK_MARGIN >= LFPL_Sort_STACK_MARGIN, "");

int main(void) {
    static char first[SORT_BYTES(3)], second[SORT_BYTES(3)];
    sort_L_N sorted;
    int64_t n;
    sort_status status = SORT_OK;
    assert(sort_main(sort_init(first, sizeof first, 2048), &sorted) == status);
    Sort_context *context = Sort_init(second, sizeof second, 2048);
    assert(Sort_area(context, Sort_Shape_box(INT64_MAX, 2), &n) == LFPL_Sort_OVERFLOW);
    return 0;
}
"""
ONE = "def one() = 1"


def compile_caller(write, opening, name, status):
    call = f"return {name}_one(context, &n) == {status};"
    body = f"int call({name}_context *context) {{ int64_t n; {call} }}\n"
    need("gcc")
    return run("gcc", "-std=c11", *STRICT.split(), "-c", write(opening + body, "caller.c"))


def test_names_that_differ_only_in_case(write):
    build(SORT, "-o", "sort")
    build(write(SOURCE), "-f", "area", "-o", "Sort")
    succeed("gcc", "-std=c11", *STRICT.split(), write(TWINS, "main.c"), "sort.c", "Sort.c")
    assert succeed("./a.out") == ""
    succeed("clang++", "-std=c++11", *STRICT.split(), "-fsyntax-only", write(TWINS, "main.cpp"))


@pytest.mark.parametrize(
    ("opening", "status"),
    [
        ('#include "f.h"\n', "F_OK"),
        ('#include <unistd.h>\n#include "f.h"\n', "F_OK"),
        ('#include "f.h"\n#include <unistd.h>\n', "F_OK"),
        ('#define F_OK RENAMED\n#include "f.h"\n#undef F_OK\n', "RENAMED"),
        ('#define LFPL_LONG_NAMES\n#include "f.h"\nint F_OK, F_OVERFLOW;\n', "LFPL_f_OK"),
    ],
)
def test_a_short_name_that_another_header_has(write, opening, status):
    build(write(ONE), "-o", "f")
    assert compile_caller(write, opening, "f", status) == (0, "", "")


def test_a_short_name_with_another_value_is_not_used_in_silence(write):
    code, _, err = lfpl("build", "--library", write(ONE), "-o", "r")
    assert (code, err[:33]) == (0, "warning: <unistd.h> gives `R_OK` ")
    assert compile_caller(write, '#include "r.h"\n', "r", "R_OK").code == 0
    both = '#include <unistd.h>\n#include "r.h"\n'
    assert "R_OK has another meaning" in compile_caller(write, both, "r", "R_OK").err
    assert compile_caller(write, f"#define LFPL_LONG_NAMES\n{both}", "r", "LFPL_r_OK").code == 0


@pytest.mark.parametrize("name", ["STATE", "context", "overhead", "LFPL"])
def test_a_name_that_the_runtime_uses(write, name):
    build(write(ONE), "-o", name)
    succeed("gcc", "-std=c11", *STRICT.split(), "-fsyntax-only", f"{name}.c")


def test_a_path_cant_end_a_comment(write, tmp_path):
    (tmp_path / "*" / "*").mkdir(parents=True)
    build(write("def t() = 1", "*/*/a.lfpl"), "-o", "size")
    succeed("gcc", "-std=c11", *STRICT.split(), "-c", "size.c")


def test_the_header_says_when_the_solver_is_missing(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    build(write(SOURCE), "-f", "upto", "-o", "a")
    assert "Cells beyond the arguments': not analysed (" in Path("a.h").read_text()


def test_the_example_sorts_in_a_static_buffer(write):
    build(ROOT / "examples" / "mergesort.lfpl", "-f", "sort", "-o", "merge")
    main = ROOT / "examples" / "embed" / "main.c"
    succeed("gcc", "-std=c11", *SANITIZED.split(), "-I.", main, "merge.c")
    assert succeed("./a.out") == "-35 -4 5 8 9 9 15 26 31 97 in 264 bytes\n"
