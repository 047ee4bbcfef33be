"""Generated programs on numbers and arrays, in each form of the back end."""

from collections import Counter

import pytest

from lfpl.ir.compile import ALL, compile_code
from lfpl.native import tables
from lfpl.native.engine import Native
from lfpl.native.library import make_library
from tests.differential.dice import Dice
from tests.differential.properties import checked_text
from tests.differential.systems.programs import generate
from tests.differential.systems.properties import examine
from tests.native.building import STRICT, need, succeed

UNDEFINED = "-fsanitize=undefined,float-cast-overflow"
# The compiler, its flags, the IR's passes, and the longest block that is no table.
FORMS = {
    "gcc": ("gcc", f"-O2 {UNDEFINED}", ALL, tables.LONGEST_BLOCK),
    "clang": ("clang", "-O3 -march=native", ALL, tables.LONGEST_BLOCK),
    "unoptimised": ("clang", f"-O0 -DLFPL_PORTABLE {UNDEFINED}", (), tables.LONGEST_BLOCK),
    "tables": ("gcc", "-O0", ALL, 2),
}


@pytest.mark.long
@pytest.mark.parametrize("form", FORMS)
def test_the_engine_agrees(monkeypatch, form):
    compiler, flags, optimisations, longest = FORMS[form]
    need(compiler)
    monkeypatch.setenv("CC", compiler)
    monkeypatch.setenv("CFLAGS", f"{flags} {STRICT}")
    monkeypatch.setattr(tables, "LONGEST_BLOCK", longest)
    engines = {"native": lambda code: Native(compile_code(code, optimisations)).run}
    first = 1000 + 10 * list(FORMS).index(form)
    tallies = (examine(generate(Dice(seed)), engines) for seed in range(first, first + 5))
    assert sum(tallies, Counter())["systems, results"] >= 5


def write_libraries(seeds, folder):
    for seed in seeds:
        checked = checked_text(generate(Dice(seed)).source)
        if not checked.diagnostics:
            library = make_library(
                checked.exports([*map(checked.entry, checked.entries)]), f"p{seed}"
            )
            (folder / f"p{seed}.c").write_text(library.code)
            (folder / f"p{seed}.h").write_text(library.header)


@pytest.mark.long
def test_libraries_compile_without_a_warning_and_their_headers_go_together(tmp_path):
    write_libraries(range(1100, 1106), tmp_path)
    headers = [word for header in tmp_path.glob("*.h") for word in ("-include", header)]
    assert len(headers) >= 8
    for compiler in "gcc", "clang":
        succeed(compiler, "-std=c11", *STRICT.split(), "-fsyntax-only", *tmp_path.glob("*.c"))
    succeed("g++", *STRICT.split(), *headers, "-fsyntax-only", "-xc++", "-")
