from lfpl.aspects.allocation import check_allocation
from tests.types.typed import accepted, notes


def allocation(text):
    allocating, diagnostics = check_allocation(accepted(text))
    return sorted(function.name for function in allocating), diagnostics


def test_allocation_spreads_to_callers():
    assert allocation(
        "def a() = new()\ndef b(n) = if n then c() else a()\ndef c() = b(0)\n"
        "d : -> N allocates\ndef d() = 0\ndef e() = d()\ndef f(d) = cons(d, 1, [])"
    ) == (["a", "b", "c", "d", "e"], [])


def test_a_broken_promise_shows_the_calls_that_lead_to_new():
    _, [error] = allocation("f : -> <>\ndef f() = g()\ndef g() = h()\ndef h() = new()")
    assert (error.code, error.function, error.span.text) == ("heap/allocates", "f", "g()")
    assert notes(error) == [
        ("`g` calls `h`, which allocates", "h()"),
        ("`h` calls `new`", "new()"),
        ("this signature has no `allocates`", "f : -> <>"),
    ]


def test_only_the_function_that_breaks_its_promise_is_blamed():
    allocating, [error] = allocation("f : -> L(N)\ndef f() = g()\ng : -> L(N)\ndef g() = [1, 2]")
    assert allocating == ["f", "g"]
    assert error.label == "`g` has no cell to reuse for this list, so it takes a new one"


def test_a_long_chain_is_cut_short_but_ends_at_new():
    chain = "".join(f"def f{i}() = f{i + 1}()\n" for i in range(50))
    _, [error] = allocation(f"f0 : -> <>\n{chain}def f50() = new()")
    assert notes(error)[5] == ("after more calls, `f50` calls `new`", "new()")
