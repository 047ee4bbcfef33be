import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from lfpl.vm._core import FAULTS, MATH_FUNCTIONS, Loaded
from lfpl.vm.bytecode import Instruction, encode
from lfpl.vm.machine import Machine
from tests.compiling import unit_of

VM = Path(__file__).parents[2] / "lfpl" / "vm"
RETURN = ("RET", 0)


def load(*routines, registers=4):
    boundary = Machine(unit_of("def f(x) = x + 1")).image[-1]
    code = [Instruction(name, operands) for routine in routines for name, *operands in routine]
    sizes = tuple((len(routine), registers) for routine in routines)
    return Loaded(encode(code), sizes, (2,), (bytes(16), ()), boundary)


def test_sound_bytecode_runs():
    loaded = load([("MULI", 3, 0, 6), ("CALL", 0, 3, 3), RETURN], [("ADDI", 0, 0, 1), RETURN])
    assert loaded.run((7,), 0, 0, 0, 1024)[1][0] == 43


@pytest.mark.parametrize(
    "code",
    [
        [("MOVE", 4, 0), RETURN],
        [("MOVE", 0, -1), RETURN],
        [("MOVE", 0, 0)],
        [("JUMP", 1)],
        [("JZ", 0, -1), RETURN],
        [("NEW", 0, 1), RETURN],
        [("DIVI", 0, 0, 0), RETURN],
        [("MODI", 0, 0, -1), RETURN],
        [("DIVP", 0, 0, 64), RETURN],
        [("LOAD", 0, 0, 2**31), RETURN],
        [("CALL", 0, 2, 1), RETURN],
        [("CALL", 0, 1, 0), RETURN],
        [("SWITCH", 0, 0, 2), ("JUMP", 0), RETURN],
        [("SWITCHTAG", 0, 1), ("JUMP", 0)],
        [("FADD", 4, 0, 0), RETURN],
        [("FADD", 0, 0, 4), RETURN],
        [("INDEXU8", 0, 0, 0, 4), RETURN],
        [("SHLI", 0, 0, 64), RETURN],
        [("UFITS", 0, 0, 255), RETURN],
        [("FAIL", 99, 0, 0, 0)],
        [("FAIL", FAULTS["run/abort"], 0, 0, 0)],
        [("MATH", 0, 0, 0, len(MATH_FUNCTIONS)), RETURN],
        [("NEWBLOCK", 0, 0, -1), RETURN],
        [("FREEBLOCK", 0)],
        [("DATA", 0, 17), RETURN],
        [("NEXT", 0, 1, 2), RETURN],
        [("STRIPS", 0, 1, 2), ("MOVE", 2, 0), RETURN],
    ],
)
def test_unsound_bytecode_is_refused(code):
    with pytest.raises(ValueError, match="bad bytecode at 0"):
        load(code, [RETURN])


@pytest.mark.parametrize("size_class", [-2, 1000, 2**63 - 1])
def test_a_size_class_that_does_not_exist_is_refused(size_class):
    *code, (shapes, params, *rest) = Machine(unit_of("def main() = 0", "main")).image
    with pytest.raises(ValueError):
        Loaded(*code, (shapes, (*params[:4], size_class, *params[5:]), *rest))


@pytest.mark.parametrize("links", [(-8,), (4,), (16,), (8,), (0, 0)])
def test_a_link_outside_the_constant_data_is_refused(links):
    *code, _, boundary = Machine(unit_of("def f(x) = x + 1")).image
    with pytest.raises(ValueError, match="a link"):
        Loaded(*code, (bytes(8) + b"\x11" * 8, links), boundary)


def test_code_that_is_cut_short_is_refused():
    encoded, *rest = Machine(unit_of("def f(x) = x + 1")).image
    for damaged in (encoded[:-3], encoded[:-40], b"\xff" * len(encoded)):
        with pytest.raises(ValueError, match="bad bytecode"):
            Loaded(damaged, *rest)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("option", ["-DNDEBUG", "-DLFPL_SWITCH", "-DLFPL_COUNT"])
@pytest.mark.long
def test_the_extension_has_no_warning(compiler, option):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    flags = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only", option]
    command = [compiler, *flags, "-isystem", sysconfig.get_path("include"), *VM.glob("*.c")]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"LANG": "C"})
    assert (done.returncode, done.stderr) == (0, "")
