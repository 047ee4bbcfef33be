"""What the library promises about stack and cells, beyond a single small call."""

import pytest

import lfpl
from tests.std.calls import CALLS
from tests.std.programs import HELPERS, IMPORTS, MIX, TYPE_OF, accepted

# How to make an argument of each type, with about `size` elements.
LARGE = {
    "N": "size - 1",
    "L(N)": "list.repeat(1, size)",
    "A": "size - 1",
    "L(A)": "list.range(0, size)",
    "L(L(A))": "list.range(0, size) :: list.map(list.range(0, size), fn(x) => [x])",
    "L(A & A)": "list.enumerate(list.range(0, size))",
    "Map(A, A)": "map.from_list(list.enumerate(list.range(0, size)))",
    "Set(A)": "set.from_list(list.range(0, size))",
    "Queue(A)": "list.fold(list.range(0, size), queue.empty(), queue.push)",
    "Heap(A)": "heap.from_list(list.reverse(list.range(0, size)))",
    "Array(A)": "array.init(size, fn(i) => i)",
    "Vector(A)": "vector.from_array(array.init(size, fn(i) => i))",
    "Array(N)": "array.make(size, 0x20AC)",
    "Bytes": "array.init(size, fn(i) => if i % 9 then '0' else 'a')",
}
FIXED_SIZE = "option.", "result.", "math.", "array.make", "array.init"
GROWING = [call for call in CALLS if not call.expression.startswith(FIXED_SIZE)]


@pytest.mark.parametrize("call", GROWING, ids=lambda call: call.expression)
@pytest.mark.long
def test_many_elements_need_little_stack(call):
    values = {name: '"a"' if name == "bit" else LARGE[TYPE_OF[name]] for name in call.params}
    made = "".join(f"let {name} = {value} in " for name, value in values.items())
    copied = "".join(f"let {name} = copy({name}) in " for name in "av" if name in call.params)
    # These would stop at once, so they get tests that take them to the end.
    expression = call.expression.replace("_while(xs, weight", "_while(xs, fn(y) => y + 1 < size")
    expression = expression.replace("find(xs, weight", "find(xs, fn(y) => y + 1 == size")
    program = lfpl.compile(f"""{IMPORTS}{HELPERS["N"]}\n{MIX}
def differs(a, b) = a != b
def owned(size) = {made}let got = {expression} in differs(got, got)
def borrowed(size) =
  {made}let got = {copied * call.overwrites}{expression} in
  differs(got, got) + {" + ".join(f"differs({name}, {name})" for name in call.params)}
""")
    # Trees are slower to fill, and 50,000 frames would not fit either.
    size = 1_000_000 if expression.startswith(("list.", "queue.")) else 50_000
    for name in "owned", "borrowed":
        assert program.call(name, size, stack="64K") == 0


@pytest.mark.parametrize(
    ("element", "given", "expected"),
    [("N", [3, 1, 2], [1, 3, 2]), ("L(N)", [[3], [1], [2]], [[1], [3], [2]])],
)
def test_a_promise_not_to_allocate_allows_calls_on_what_is_owned(element, given, expected):
    program = accepted(f"""import std.list (append, filter, map, reverse, sort, split_at)
f : L({element})^1 -> L({element})
def f(l) =
  let front ** back = split_at(sort(filter(map(l, fn(x) => x), fn(x) => x == x)), 1) in
  append(front, reverse(back))
""")
    assert program.call("f", given, heap=0) == expected


def test_a_promise_not_to_allocate_refuses_a_call_that_must_borrow():
    with pytest.raises(lfpl.CompileError) as refusal:
        lfpl.compile("""import std.list
f : L(N)^1 -> L(N) ** L(N)
def f(l) = list.reverse(l) ** l
""")
    assert [each.family for each in refusal.value.diagnostics] == ["heap"]


def test_grouping_takes_no_cell_but_one_for_each_key():
    program = accepted(f"""{IMPORTS}
def groups(l) =
  map.items(list.fold(l, map.empty(), fn(m, x) => map.update(m, x % 3, [], fn(old) => x :: old)))
""")
    run = program.run("groups", list(range(7)), engine="heap")
    assert run.value == [(0, [6, 3, 0]), (1, [4, 1]), (2, [5, 2])]
    assert (run.peak_cells, run.cells_leaked) == (7 + 3, 0)


@pytest.mark.parametrize(
    ("module", "step"),
    [
        ("map", "map.remove(map.insert(held, [i], [i]), [i - 3])"),
        ("set", "set.remove(set.insert(held, [i]), [i - 3])"),
        ("queue", "trim(queue.push(held, [i]), i, queue.pop)"),
        ("heap", "trim(heap.push(held, [i]), i, heap.pop)"),
    ],
)
def test_a_sliding_window_runs_in_a_bounded_heap(module, step):
    program = accepted(f"""{IMPORTS}
def trim(held, i, pop) =
  if i < 3 then held else match pop(held) with none => held | some(_ ** rest) => rest
def slide(i, n, held) = if i == n then {module}.size(held) else slide(i + 1, n, {step})
def main(n) = slide(0, n, {module}.empty())
""")
    assert program.call("main", 10_000, heap=13) == 3


@pytest.mark.parametrize("call", ["option.expect(none", "result.expect(error(1)"])
def test_expect_fails_with_the_message(call):
    program = lfpl.compile(f'{IMPORTS}def main() = {call}, "it is not there") + 1')
    with pytest.raises(lfpl.RunError, match="it is not there"):
        program.call("main")
