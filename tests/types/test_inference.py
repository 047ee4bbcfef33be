import pytest

from lfpl.core.primitives import NEW
from lfpl.core.traverse import subexpressions, subpatterns
from lfpl.core.tree import Call, Construct
from lfpl.modules.assemble import assemble_whole
from lfpl.parse.decode import from_text
from lfpl.types.check import EXPRESSION, check_types
from tests.types.typed import accepted, type_of


def calls(function):
    found = [expr for expr in subexpressions(function.body) if isinstance(expr, Call)]
    return [(call.function.name, *map(str, call.type_args)) for call in found]


@pytest.mark.parametrize(
    ("text", "type"),
    [
        ("def f(x, y) = y ** (x, y)", "A, B -> B ** A & B"),
        ("def f(d, x) = cons(d, x, nil)", "<>, A -> L(A)"),
        ("def f(d, x) = cons(d, x)", "A, L(A) -> L(A)"),
        ("def f(p) = let a ** b = p in (b ** a) ** 1", "A ** B -> (B ** A) ** N"),
        ("def f(l) = match l with [[0]] => true | _ => false", "L(L(N)) -> N"),
        ("def f() = id(1) ** id([])\ndef id(x) = x", "-> N ** L(A)"),
        ("def f(f) = let f = f + 1 and g = [f] in g", "N -> L(N)"),
        ("def f(_, _) = dispose(new())", "A, B -> N"),
        ("type A = a\ntype C = c\ndef f(x, y) = a ** x ** y", "B, D -> A ** B ** D"),
        ("type U = u(<>)\ndef f(x) = match x with u => u", "U -> U"),
        ("def fst(x) = x + 1\ndef f(x) = fst(snd(x))", "A & N -> N"),
        ("def node(x) = x\nf : T -> T\ndef f(leaf) = node(leaf)", "T -> T"),
        ("type Bool = T | F\ndef f(node) = T", "A -> Bool"),
        ("type Box = Box(N)\ndef f(x) = Box(x)", "N -> Box"),
    ],
)
def test_infers(text, type):
    assert type_of(text) == type


def test_variables_skip_types_and_go_on_with_primes():
    params = ", ".join(f"x{i}" for i in range(25))
    type = type_of(f"def f({params}) = 0")
    assert type == ", ".join([*"ABCDEFGHIJKMOPQRSUVWXYZ", "A'", "B'"]) + " -> N"
    assert type_of(f"f : {type}\ndef f({params}) = 0") == type


def test_pasted_aspects_are_split_from_their_types():
    text = "type V2 = v\nf : N3, L(A)2, A ** B1, V2 -> N where heapfree(B)\ndef f(a, b, c, d) = 0"
    declared = accepted(text).functions["f"].declared
    assert type_of(text) == "N, L(A), A ** B, V2 -> N"
    assert declared.aspects == (3, 2, 1, None)
    assert [variable.name for variable in declared.heapfree] == ["B"]


def test_a_type_left_open_in_a_body_is_a_number():
    module = accepted("def ignore(x) = 0\ndef f(y) = ignore([]) + ignore([y])")
    assert calls(module.functions["f"]) == [("ignore", "L(N)"), ("ignore", "L(A)")]


def test_type_arguments_within_a_group_are_in_the_callers_variables():
    module = accepted("def f(a, b) = g(b, [], a)\ndef g(x, l, y) = f(y, x) + 1")
    f, g = module.functions.values()
    assert calls(f) == [("g", "B", "N", "A")]
    assert calls(g) == [("f", "C", "A")]
    assert g.body.args[0].type_args == (g.variables[2], g.variables[0])


def test_a_signature_allows_recursion_at_other_types():
    module = accepted(
        "f : A, B -> N\ndef f(a, b) = f(b, a) + f([1], 2) + g(a) + g(1)\n"
        "def g(x) = f(x, x)\ndef h() = g(0)"
    )
    assert [[each.name for each in group] for group in module.groups] == [["f", "g"], ["h"]]


def test_a_list_literal_is_constructors_with_their_cells_left_out():
    body = accepted("def f() = [1, 22]").functions["f"].body
    built = [expr for expr in subexpressions(body) if isinstance(expr, Construct)]
    assert [each.span.text for each in built] == ["[1, 22]", "22]", "]"]
    assert [(each.cell.primitive, each.cell.left_out) for each in built[:2]] == [(NEW, True)] * 2
    assert {str(each.type) for each in built} == {"L(N)"}


def test_only_a_cell_that_is_not_written_is_left_out():
    text = "def f(l) = match l with cons(_, a, cons(b, [c])) => 1 | _ => 0"
    pattern = accepted(text).functions["f"].body.arms[0].pattern
    cells = [each.cell for each in subpatterns(pattern) if getattr(each, "cell", None)]
    assert [cell.left_out for cell in cells] == [False, True, True]


def test_a_connective_tests_its_right_side_only_if_it_may_be_another_number():
    functions = accepted(
        "def has(x, l) = match l with nil => false | cons(h, t) => h == x || has(x, t)\n"
        "def two() = 2\ndef also() = two()\ndef f(a) = a && also()"
    ).functions
    assert functions["has"].body.arms[1].body.no.function.name == "has"
    assert functions["f"].body.yes.primitive.name == "!="


def test_an_expression_is_checked_in_the_files_scope():
    assembly = assemble_whole(from_text("def id(x) = x", "test.lfpl"))

    def expression(text):
        return check_types(assembly, assembly.expression(from_text(text, "-e")))

    function = expression("id([]) ** id(1)")[0].functions[EXPRESSION]
    assert (str(function.result), function.variables) == ("L(N) ** N", ())
    assert [each.code for each in expression("id([]) + 1")[1]] == ["type/mismatch"]
