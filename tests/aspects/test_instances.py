"""Declared aspects, instances at heap-free types, and `where heapfree`."""

import pytest

from tests.aspects.checking import accepted, aspects, checked, codes, signature

FILL = "def fill(n, x) = if n then cons(new(), x, fill(n - 1, x)) else nil\n"


def test_a_signature_prints_as_it_would_be_declared():
    assert signature("def f() = 1") == "f : -> N"
    assert signature("def f(d, n, p) = let a ** b = p in cons(d, n + total(a), b)") == (
        "f : <>^1, N, (L(N) ** L(N))^2 -> L(N)"
    )


def test_a_call_sees_the_aspects_of_its_instance():
    assert aspects("", name="copy") == (2,)
    assert aspects("f : L(N) -> L(N) allocates\ndef f(l) = copy(l)") == (3,)
    assert aspects("f : L(N) -> L(N) allocates\ndef f(l) = copy(l)", "paper") == (2,)
    assert aspects("def f(m) = rows(copy(m))") == (1,)


def test_an_instance_is_analysed_on_demand():
    result = accepted("")
    copy = result.module.functions["copy"]
    assert result.analysis.aspects(copy, frozenset()) == (2,)
    assert result.analysis.aspects(copy, frozenset(copy.variables)) == (3,)


CLONE = "def g(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, g(t))\n"
AT_N = "f : L(N) -> L(N) allocates\ndef f(l) = g(l)\n"


@pytest.mark.parametrize(("declared", "seen"), [("", 3), ("^2", 3), ("^1", 1)])
def test_a_declared_aspect_holds_in_an_instance_only_if_it_is_lower_than_needed(declared, seen):
    assert aspects(f"g : L(A){declared} -> L(A) allocates\n{CLONE}{AT_N}") == (seen,)


def test_a_heap_free_parameter_has_aspect_3_whatever_is_declared():
    assert aspects("f : N^1, A^1 -> A where heapfree(A)\ndef f(n, x) = x") == (3, 3)


def test_the_clause_is_inferred_and_passed_on():
    assert signature(FILL, name="fill") == "fill : N, A -> L(A) allocates where heapfree(A)"
    assert signature(FILL + "def f(x, y) = x ** fill(2, y ** 1)") == (
        "f : A^2, B -> A ** L(B ** N) allocates where heapfree(B)"
    )
    assert signature(FILL + "def f() = fill(2, 0)") == "f : -> L(N) allocates"


def test_a_recursive_group_gets_only_the_clauses_that_it_needs():
    text = "def f(n, x, y) = g(n, y, x)\ndef g(n, y, x) = if n then f(n, x, y) else x ** x ** y"
    assert signature(text) == "f : N, A, B^2 -> A ** A ** B where heapfree(A)"
    assert signature(text, name="g") == "g : N, A^2, B -> B ** B ** A where heapfree(B)"


def test_the_clause_is_checked_at_each_call():
    declared = "fill : N, A -> L(A) allocates where heapfree(A)\n" + FILL
    assert codes(declared + "def f() = fill(2, [1])") == ["not-heap-free"]
    assert codes(declared + "f : A -> L(A) allocates\ndef f(x) = fill(2, x)") == ["not-heap-free"]


def test_an_inferred_clause_gives_way_to_a_tangled_result():
    assert signature(FILL + "def f() = fill(2, [1])") == "f : -> L(L(N)) tangled allocates"
    assert codes(FILL + "def f() = rows(fill(2, [1]))") == ["not-heap-free"]


def test_the_papers_rules_honour_a_clause_but_infer_none():
    assert codes(FILL, "paper") == ["tangled-result"]
    declared = "fill : N, A -> L(A) allocates where heapfree(A)\n" + FILL
    assert aspects(declared, "paper", "fill") == (3, 3)
    assert codes(declared + "def f(x) = fill(1, x)", "paper") == ["not-heap-free"]


def test_pasting_the_inferred_signatures_changes_nothing():
    text = f"""{FILL}{CLONE}
    def f(l) = bump(g(l)) ** fill(2, 0)
    def even(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, odd(t))
    def odd(l) = match l with nil => nil | cons(_, _, t) => even(t)
    def h(l) = bump(odd(l)) ** l
    """
    lines = [str(each) for each in accepted(text).analysis.signatures.values()]
    pasted = accepted("\n".join(lines) + "\n" + text)
    assert [str(each) for each in pasted.analysis.signatures.values()] == lines


def test_a_function_with_errors_still_has_a_signature_and_its_callers_are_checked():
    result = checked("def g(l) = bump(l) ** l\ndef f(l) = g(l) ** l\ndef fine(l) = g(l)")
    assert [error.function for error in result.diagnostics] == ["g", "f"]
    assert result.analysis.signatures["g"].aspects == (1,)


@pytest.mark.parametrize("first", ["L(A)", "L(A)^1"])
def test_an_aspect_that_follows_from_a_declared_one_gives_way_like_it(first):
    text = f"""
    g : {first}, A^1 -> N
    def g(l, x) = match l with nil => 0 | cons(_, h, t) => g(t, h)
    f : L(N) -> N
    def f(l) = g(l, 0)
    """
    assert aspects(text, name="g") == (1, 1)
    assert aspects(text) == (3,)


def test_declared_aspects_that_follow_only_from_each_other_still_hold():
    text = """
    g : N, L(A)^1, L(A)^1 -> N
    def g(n, a, b) = if n == 0 then 0 else g(n - 1, b, a)
    f : L(N), L(N) -> N
    def f(a, b) = g(1, a, b)
    """
    assert aspects(text) == (1, 1)
