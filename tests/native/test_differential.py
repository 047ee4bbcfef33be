"""The back end is held to the safe semantics on generated programs, in each of its forms."""

import json
import re
from collections import Counter
from functools import partial

import pytest

from lfpl.boundary.arguments import parameter_types
from lfpl.boundary.show import show
from lfpl.core.types import substitute
from lfpl.ir.compile import ALL, compile_code
from lfpl.native import tables
from lfpl.native.engine import Native
from lfpl.native.library import make_library
from lfpl.vm.machine import Machine
from tests.differential.dice import Dice
from tests.differential.generator import STYLES, generate
from tests.differential.properties import checked_text, examine, planned_trials
from tests.native.building import STRICT, executable_of, run, succeed


def native(optimisations, code):
    return Native(compile_code(code, optimisations)).run


def accepted(seeds):
    for seed in seeds:
        program = generate(Dice(seed), STYLES[seed % 3])
        if not (checked := checked_text(program.source)).diagnostics:
            yield program, checked


def tally_of(seeds, optimisations):
    engines = {"native": partial(native, optimisations)}
    return sum((examine(program, engines) for program, _ in accepted(seeds)), Counter())


@pytest.mark.long
def test_the_engine_agrees():
    tally = tally_of(range(100), ALL)
    assert tally["results"] >= 100
    assert tally["faults"] >= 3


@pytest.mark.long
def test_the_engine_agrees_on_unoptimised_ir_and_portable_arithmetic(monkeypatch):
    monkeypatch.setenv("CFLAGS", f"-O0 -DLFPL_PORTABLE {STRICT}")
    assert tally_of(range(100, 140), frozenset())["results"] >= 40


@pytest.mark.long
def test_the_engine_agrees_when_blocks_are_tables(monkeypatch):
    monkeypatch.setattr(tables, "LONGEST_BLOCK", 2)
    monkeypatch.setenv("CFLAGS", f"-O1 {STRICT}")
    assert tally_of(range(140, 180), ALL)["results"] >= 40


@pytest.mark.parametrize(
    ("compiler", "seeds"), [("gcc", range(200, 230)), ("clang", range(230, 250))]
)
@pytest.mark.long
def test_executables_agree_under_the_sanitizers(compiler, seeds):
    results = 0
    for program, checked in accepted(seeds):
        build = {}
        for trial in planned_trials(program, checked):
            entry = checked, trial.function, trial.type_args
            if trial.type_args not in build:
                build[trial.type_args] = executable_of(*entry, compiler)
            texts = map(show, trial.values, parameter_types(trial.function, trial.type_args))
            done = run(build[trial.type_args], "--json", *texts)
            if trial.expected[0] == "fault":
                found = re.match(r"error\[(.*?)\].*\n *--> (.*)", done.err)
                assert (done.code, *found.groups()) == (3, *trial.expected[1:]), program
                continue
            assert (done.code, done.err) == (0, ""), program
            on_vm = Machine(compile_code(checked.code(*entry[1:], compiled=True))).run(
                trial.values, trial.budget
            )
            types = dict(zip(trial.function.variables, trial.type_args, strict=True))
            result = show(trial.expected[1], substitute(trial.function.result, types))
            figures = [result, *trial.expected[2:], on_vm.heap_bytes]
            assert list(json.loads(done.out).values())[:4] == figures, program
            results += 1
    assert results >= len(seeds)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.long
def test_libraries_compile_without_a_warning_and_link_together(compiler, tmp_path):
    for number, (_, checked) in enumerate(accepted(range(300, 320))):
        functions = list(checked.module.functions.values())
        library = make_library(checked.exports(functions), f"p{number}")
        (tmp_path / f"p{number}.c").write_text(library.code)
        (tmp_path / f"p{number}.h").write_text(library.header)
    flags = f"-std=c11 -O2 -ffreestanding -fno-stack-protector -nostdlib -r {STRICT}".split()
    succeed(compiler, *flags, *tmp_path.glob("*.c"), "-o", tmp_path / "all.o")
    needed = succeed("nm", "--undefined-only", "--format=just-symbols", tmp_path / "all.o")
    assert set(needed.split()) <= {"memcpy", "memmove", "memset"}
    assert len(list(tmp_path.glob("*.c"))) >= 10
