import random
from itertools import accumulate, count

import pytest

import lfpl
from lfpl.checked import ENGINES, check
from lfpl.modules.files import read
from lfpl.program import Program
from lfpl.reference.evaluator import DEFAULT_HEAP_CELLS, Evaluator
from lfpl.reference.safe import Values
from lfpl.values.run import Budget
from tests.cli import command

EXAMPLES = command.ROOT / "examples"
RESULTS = {
    "breadth_first": str(list(range(1, 16))),
    "dag": "6765",
    "huffman": "[1, 0, 0, 1, 0, 1, 1, 1, 0, 1, 0, 1, 0, 0, 1] ** [1, 2, 1, 3, 1, 4, 1, 2, 1]",
    "lists": "[1, 2, 3, 3, 2, 1]",
    "mergesort": "[3, 9, 10, 27, 38, 43, 82]",
    "quicksort": "[1, 2, 4, 7, 8, 9]",
    "redblack": "[1, 2, 3, 5, 8, 9]",
    "sort": "[1, 2, 3]",
    "treesort": "[1, 3, 5, 6, 9]",
}
NAMES = sorted(path.stem for path in EXAMPLES.glob("*.lfpl"))


def load(name):
    return lfpl.load(EXAMPLES / f"{name}.lfpl")


def numbers(length, largest):
    return random.Random(length).choices(range(-largest, largest), k=length)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", NAMES)
def test_main(name, engine):
    outcome = command.lfpl("run", EXAMPLES / f"{name}.lfpl", "--engine", engine)
    assert outcome == (0, RESULTS[name] + "\n", "")


@pytest.mark.parametrize("name", NAMES)
def test_comment_examples_and_generated_inputs(name):
    code, out, err = command.lfpl("test", EXAMPLES / f"{name}.lfpl", "--examples", 10)
    assert (code, err) == (0, ""), out


@pytest.mark.parametrize("engine", ["vm", "heap"])
@pytest.mark.parametrize("name", ["sort", "mergesort", "quicksort", "treesort"])
def test_sorts_run_in_place(name, engine):
    given = numbers(200, 100)
    assert load(name).call("sort", given, engine=engine, heap=0) == sorted(given)


def test_a_red_black_tree_stays_balanced():
    def black_height(tree, under_red):
        if tree.name == "empty":
            return 0
        colour, left, _, right = tree.fields
        is_red = colour.name == "red"
        assert not (is_red and under_red)
        (height,) = {black_height(left, is_red), black_height(right, is_red)}
        return height + (not is_red)

    program = load("redblack")
    for given in numbers(2000, 1000), range(2000), range(2000, 0, -1):
        assert black_height(program.call("insert_all", given, lfpl.Data("empty"), heap=0), True) > 4
        assert program.call("distinct", given, heap=0) == sorted(set(given))


def test_breadth_first_needs_only_the_cells_of_the_tree():
    program = load("breadth_first")
    assert program.call("levels", program.call("full", 9, 1), heap=0) == list(range(1, 1024))


def test_huffman_codes_are_short_and_decode():
    program = load("huffman")
    counts = [(1, 45), (2, 13), (3, 12), (4, 16), (5, 9), (6, 5)]
    text = [symbol for symbol, times in counts for _ in range(times)]
    tree = program.call("build", counts, heap=0)
    bits = program.call("encode", tree, text)
    assert len(bits) == 224
    assert program.call("decode", tree, bits, heap=0) == text


@pytest.mark.long
def test_a_program_of_several_files_passes_its_own_tests():
    for name in "accounts", "main":
        path = EXAMPLES / "bank" / f"{name}.lfpl"
        assert check(read(path)).warnings == []
        code, out, _ = command.lfpl("test", path, "--examples", 0)
        assert (code, "0 failed" in out) == (0, True), out


def test_a_dag_is_smaller_than_its_tree():
    assert load("dag").run("power", 60).cells_allocated == 60


def test_a_million_elements_need_no_cell_and_little_stack():
    given = numbers(1_000_000, 1 << 40)
    for name, call, wanted in [
        ("lists", ["reverse", given], given[::-1]),
        ("lists", ["append", given, [0]], [*given, 0]),
        ("mergesort", ["sort", given], sorted(given)),
    ]:
        run = load(name).run(*call, heap=0, stack="64K")
        assert (run.cells_allocated, run.heap_bytes) == (0, 16 * len(wanted))
        assert run.value == wanted


TEXTBOOK = sorted(path.stem for path in (EXAMPLES / "textbook").glob("*.lfpl"))
# The compiler can't tell their dead cells from live ones: see examples/textbook/README.md.
WARNED = {"cache", "editor", "graph_search", "interpreter", "knapsack", "regex"}


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_textbook_program(name):
    checked = check(read(EXAMPLES / "textbook" / f"{name}.lfpl"))
    program = Program(checked)
    wanted = int(checked.file.source.text.partition("-- >>> main()\n-- ")[2].split()[0])
    on_heap = program.run("main", engine="heap")
    assert program.call("main") == on_heap.value == wanted
    assert bool(checked.warnings) == bool(on_heap.cells_leaked) == (name in WARNED)
    if name not in WARNED:
        # More rounds may still meet a slightly larger tree.
        peaks = [program.run("rounds", n).peak_cells for n in (2_000, 20_000)]
        assert peaks[1] <= 1.1 * peaks[0]
        assert on_heap.peak_cells <= 2 * most_live(checked.function("main"))


def most_live(function):
    """The most cells at once that a pure run can reach from a value that it will read again."""
    clock, made, last = count(), {}, {}

    class Census(Values):
        def construct(self, cell, type, constructor, fields):
            value = super().construct(cell, type, constructor, fields)
            made[value] = last[value] = next(clock)
            return value

        def destruct(self, value):
            last[value] = next(clock)
            return super().destruct(value)

    Evaluator(Census(DEFAULT_HEAP_CELLS), Budget(), None).run(function, (), [])
    for value in reversed(made):
        for field in value.fields:
            if field in made:
                last[field] = max(last[field], last[value])
    changes = sorted([(at, 1) for at in made.values()] + [(last[each] + 0.5, -1) for each in made])
    return max(accumulate(change for _, change in changes))
