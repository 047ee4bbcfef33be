import pytest

import lfpl
from lfpl import DIAMOND, Data
from tests.compiling import result, run, unit_of


def layout_of(declarations, type):
    unit = unit_of(f"{declarations}\nf : {type} -> N\ndef f(x) = 0")
    return unit.layouts.made[unit.entries[0].params[0].type]


@pytest.mark.parametrize(
    ("declarations", "type", "width"),
    [
        ("", "L(N ** N)", 1),
        ("", "N ** (N & L(N)) ** <>", 4),
        ("type U = u", "U", 0),
        ("type C = red | black", "C", 1),
        ("type O(A) = none | some(A)", "O(O(N ** N))", 4),
        ("type E = num(N) | plus(<>, E, E)", "E", 2),
    ],
)
def test_width(declarations, type, width):
    assert layout_of(declarations, type).width == width


def test_few_kinds_of_cell_need_no_header():
    layout = layout_of("type E = zero | one(<>, E) | two(<>, E, E)", "E")
    assert [(v.code, v.tag, v.words) for v in layout.alternatives[1:]] == [(1, 1, 1), (2, 2, 2)]


@pytest.mark.parametrize("unboxed", [0, 1, 2, 7])
@pytest.mark.parametrize("cells", [0, 1, 2, 8, 9, 20])
def test_every_mix_of_constructors_is_told_apart(unboxed, cells):
    names = [f"u{i}" for i in range(unboxed)] + [f"c{i}" for i in range(cells)]
    if not names:
        names = ["u0"]

    def spell(name, cell, field):
        return f"{name}({cell}, {field})" if name[0] == "c" else f"{name}({field})"

    datatype = "type D = " + " | ".join(spell(name, "<>", "N") for name in names)
    values = [Data(name, 100 * i) for i, name in enumerate(names)]
    for tested in (names, names[::2], names[-1:]):
        arms = [f"{spell(name, '_', 'x')} => x + {names.index(name)}" for name in tested]
        arms += ["_ => -1"] * (len(tested) < len(names))
        source = f"""{datatype}
        def g(v) = match v with {" | ".join(arms)}
        def f(l) = match l with nil => nil | cons(d, v, t) => cons(d, g(v) ** v, f(t))"""
        wanted = [101 * i if name in tested else -1 for i, name in enumerate(names)]
        assert result(source, values) == list(zip(wanted, values, strict=True))


def test_a_list_cell_stays_small_beside_larger_cells():
    source = "def f(l) = onto(l, nil) ** node(new(), 1, leaf(new(), 2), leaf(new(), 3))"
    assert run(source, list(range(1000))).heap_bytes == 1000 * 16 + 24 + 2 * 8


def test_a_cell_is_as_large_as_what_it_becomes():
    source = """
    type Wide = wide(<>, N, N, N, N)
    first : L(<>) -> <> allocates
    def first(l) = match l with nil => new() | cons(_, d, _) => d
    f : L(<>), L(N) -> Wide ** L(N) allocates
    def f(cells, after) = wide(first(cells), 1, 2, 3, 4) ** after"""
    done = run(source, [DIAMOND, DIAMOND], [7, 8])
    assert done.value == (Data("wide", 1, 2, 3, 4), [7, 8])
    assert done.heap_bytes == 2 * (16 + 32) + 2 * 16


def test_a_freed_cell_is_reused_only_at_its_size():
    source = """
    def f(l) = match l with
      | nil => leaf(new(), 0) ** nil
      | cons(d, h, t) => let _ = dispose(d) in node(new(), h, leaf(new(), 1), leaf(new(), 2)) ** t
    """
    tree = Data("node", 5, Data("leaf", 1), Data("leaf", 2))
    assert result(source, [5, 6, 7]) == (tree, [6, 7])


def test_a_value_of_too_many_words_is_a_limit():
    types = "\n".join(f"type W{i + 1}x = w{i + 1}(W{i}x, W{i}x)" for i in range(40))
    program = lfpl.compile(f"type W0x = w0(N)\n{types}\nf : -> L(W40x)\ndef f() = nil")
    with pytest.raises(lfpl.CompileError, match="words"):
        program.call("f")
