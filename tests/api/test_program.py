import array
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.cli.command import SORT

SOURCE = """
def id(x) = x
def div(a, b) = a / b
def mirror(t) =
  match t with leaf(_, _) => t | node(d, x, l, r) => node(d, x, mirror(r), mirror(l))
def replicate(n, x) = if n <= 0 then nil else cons(new(), x, replicate(n - 1, x))
def depth(n) = if n == 0 then 0 else 1 + depth(n - 1)
"""


@pytest.fixture(scope="module")
def program():
    return lfpl.compile(SOURCE)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_call_leaves_its_arguments_alone(engine):
    numbers = [3, 1, 2]
    assert lfpl.load(SORT).call("sort", numbers, engine=engine) == [1, 2, 3]
    assert numbers == [3, 1, 2]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_kind_of_value(program, engine):
    one, two = lfpl.Data("leaf", 1), lfpl.Data("leaf", 2)
    mirrored = program.call("mirror", lfpl.Data("node", 0, one, two), engine=engine)
    assert mirrored == lfpl.Data("node", 0, two, one)
    assert program.call("id", (lfpl.DIAMOND, [[1]]), engine=engine) == (lfpl.DIAMOND, [[1]])


@pytest.mark.parametrize("numbers", [(2, 1), range(2, 0, -1), array.array("q", [2, 1]), b"\2\1"])
def test_any_sequence_of_integers_is_a_list(numbers):
    assert lfpl.load(SORT).call("sort", numbers) == [1, 2]


def test_a_run_has_the_figures():
    run = lfpl.load(str(SORT)).run("sort", [3, 1, 2])
    assert (run.value, run.cells_allocated, run.peak_cells, run.heap_bytes) == ([1, 2, 3], 0, 3, 48)


def test_signatures():
    signatures = lfpl.load(SORT).signatures
    assert list(signatures) == ["insert", "sort", "main"]
    assert signatures["insert"].aspects == (1, 3, 1)
    assert str(signatures["insert"]) == "insert : <>^1, N, L(N)^1 -> L(N)"


def test_a_rejected_program():
    with pytest.raises(lfpl.CompileError) as caught:
        lfpl.compile(b"def f() = x\ndef g() = 1 + nil", name="mine")
    places = [(each.family, each.file, each.line) for each in caught.value.diagnostics]
    assert places == [("name", "mine", 1), ("type", "mine", 2)]
    assert "2 | def g() = 1 + nil" in str(caught.value)


def test_the_rules_can_be_chosen():
    with pytest.raises(lfpl.CompileError):
        lfpl.load(SORT, rules="paper")
    with pytest.raises(lfpl.ArgumentError, match="choose from `sharing`, `paper`"):
        lfpl.load(SORT, rules="mine")


def test_a_path_is_not_source():
    with pytest.raises(lfpl.ArgumentError, match="`load` reads a file"):
        lfpl.compile(SORT)


def test_a_program_survives_its_errors(program):
    with pytest.raises(lfpl.RunError, match="division by zero"):
        program.call("div", 1, 0)
    with pytest.raises(lfpl.RunError, match="heap limit"):
        program.call("replicate", 3, 0, heap=2)
    with pytest.raises(lfpl.RunError, match="stack limit"):
        program.call("depth", 100_000, stack="64K")
    assert program.call("div", 7, 2) == 3
    assert program.call("replicate", 3, 0, heap=3, stack=1 << 80) == [0, 0, 0]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (["dvi"], "no function `dvi`"),
        ([["div"]], "no function"),
        (["div", 1], "2 arguments"),
        (["div", 1, "2"], "`b`"),
        (["div", 1, 1 << 63], "`b`"),
        (["replicate", 2, [1]], r"`where heapfree\(A\)`\), but the arguments make it `L\(N\)`"),
    ],
)
def test_a_wrong_call(program, engine, call, message):
    with pytest.raises(lfpl.ArgumentError, match=message):
        program.call(*call, engine=engine)


@pytest.mark.parametrize(
    "setting",
    [{"engine": "jit"}, {"heap": -1}, {"heap": 1.5}, {"heap": True}, {"stack": "8 MB"}],
    ids=str,
)
def test_a_wrong_setting(program, setting):
    with pytest.raises(lfpl.ArgumentError, match=next(iter(setting))):
        program.call("id", 1, **setting)


def test_threads_share_one_compilation_for_each_type():
    program = lfpl.compile(SOURCE)
    values = [[n] * 1000 if n % 2 else n for n in range(200)]
    compile_for_vm = mock.Mock(wraps=ENGINES["vm"])
    with mock.patch.dict(ENGINES, vm=compile_for_vm), ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda value: program.call("id", value), values)) == values
    assert compile_for_vm.call_count == 2


def test_the_exported_names():
    assert all(getattr(lfpl, name) for name in lfpl.__all__)
    assert {lfpl.CompileError, lfpl.RunError, lfpl.ArgumentError} <= {*lfpl.Error.__subclasses__()}
    assert not hasattr(lfpl, "missing")


@pytest.mark.parametrize(
    ("broken", "codes"),
    [
        ("f : N -> N\ndef f(n) = n +", ["syntax", "type"]),
        ("f : N => N\ndef f(n) = [n]", ["syntax", "type"]),
        ("def f(n) = [n]\nn", ["syntax", "type"]),
        ("let rec f n = n", ["syntax", "type"]),
        ("type C = a | b(\ndef f(c) = match c with a => 1 | b => 2", ["syntax"]),
    ],
)
def test_a_syntax_error_hides_only_what_depends_on_it(broken, codes):
    with pytest.raises(lfpl.CompileError) as caught:
        lfpl.compile(f"def wrong() = 1 + nil\ndef caller() = f(1) + 1\ndef last() = 0\n{broken}")
    assert [each.family for each in caught.value.diagnostics] == codes
    assert all(each.line != 2 for each in caught.value.diagnostics)


def test_what_the_api_gives_shows_what_it_is(program):
    signature = program.signatures["replicate"]
    assert repr(signature) == f"<Signature {signature}>"
    assert repr((signature.types, signature.result)) == "((<Type N>, <Type A>), <Type L(A)>)"
    assert repr(program.run("id", 7)).startswith("Run(value=7, cells_allocated=0, peak_cells=0, ")
    with pytest.raises(lfpl.CompileError) as raised:
        lfpl.compile("def f() = 1\ndef f() = 2")
    [error] = raised.value.diagnostics
    assert repr(error) == "<Diagnostic name/defined-twice at <source>:2:5: `f` is defined twice>"
    assert repr(error.span) == "<Span <source>:2:5>"
    assert repr(error.notes) == "[<Note at <source>:1:5: first defined here>]"
