"""Narrow and unsigned integers pass in and out of a program by every way."""

from array import array
from itertools import chain

import pytest

import lfpl
from lfpl.checked import ENGINES
from lfpl.core.builtins import LIST, SCALAR_TYPES
from lfpl.tools.bench.arguments import Generator
from tests.cli import command
from tests.native.building import STRICT, executable, run, succeed

RANGES = {"U8": (0, 255), "U64": (0, 2**64 - 1)}


def source(name):
    return f"""
    one : {name} -> {name}
    def one(x) = x
    many : L({name}) -> L({name})
    def many(l) = l
    both : {name}, L({name}) -> {name} ** L({name})
    def both(x, l) = one(x) ** many(l)
    """


@pytest.mark.parametrize("name", RANGES)
@pytest.mark.parametrize("engine", ENGINES)
def test_python_values(name, engine):
    program, (smallest, largest) = lfpl.compile(source(name)), RANGES[name]
    assert program.call("one", largest, engine=engine) == largest
    for items in ([smallest, largest], array("Q", [smallest, largest]), array("q", [0, 255])):
        assert program.call("many", items, engine=engine) == list(items)
    wrong = [("one", -1), ("many", [0, -1]), ("many", array("q", [0, -1]))]
    for call in [*wrong, ("one", largest + 1), ("many", [0, largest + 1])]:
        with pytest.raises(lfpl.ArgumentError, match=f"`{name}` holds .* 0 to {largest}"):
            program.call(*call, engine=engine)


@pytest.mark.parametrize("name", RANGES)
@pytest.mark.parametrize("engine", [*ENGINES, "executable"])
def test_text(write, name, engine):
    def call(*words):
        if engine == "executable":
            return run(executable(source(name), "both"), *words)
        return command.lfpl("run", write(source(name)), "-f", "both", "--engine", engine, *words)

    largest = RANGES[name][1]
    for items in (f"[0, {largest}]", f"0\n{largest}\n"):
        assert call(largest, items) == (0, f"{largest} ** [0, {largest}]\n", "")
    for bad in (largest + 1, -1):
        for words, place in [
            ([bad, "[]"], "1>:1:1"),
            ([0, f"[0, {bad}, 0]"], "2>:1:5"),
            ([0, f"0\n{bad}\n0"], "2>:2:1"),
        ]:
            found = call(*words)
            assert (found.code, found.err.partition("]")[0]) == (2, "error[argument/range")
            assert f"<argument {place}\n" in found.err
            assert f"`{name}` holds the integers from 0 to {largest}" in found.err


def test_a_library(write, tmp_path):
    assert command.lfpl("build", "--library", write(source("U8")), "-o", "b").code == 0
    header = (tmp_path / "b.h").read_text()
    assert "b_one(b_context *context, uint8_t x_1, uint8_t *result);" in header
    caller = """
    #include "b.h"
    int main(void) {
        static char memory[B_BYTES(1)];
        b_context *context = b_init(memory, sizeof memory, 4096);
        b_L_U8 list;
        uint8_t byte;
        return b_one(context, 255, &byte) || b_L_U8_cons(context, byte, b_L_U8_nil(), &list) ||
               b_many(context, list, &list) || b_L_U8_cons_head(list) != 255;
    }
    """
    succeed("gcc", "-std=c11", *STRICT.split(), "b.c", write(caller, "main.c"), "-o", "main")
    succeed("./main")


def test_generated_inputs_are_in_range(write):
    found = command.lfpl("test", write(source("U8")), "--examples", 20)
    assert found.code == 0, found
    assert "many: 20 inputs" in found.out
    byte = SCALAR_TYPES["U8"]
    key, lists = Generator([byte, LIST(LIST(byte))], "sorted", 0).arguments(1000)
    assert (key, min(chain(*lists)), max(chain(*lists))) == (255, 1, 255)
