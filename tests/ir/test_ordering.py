"""Comparisons at generated types, held to Python's own order of tuples."""

import operator
from random import Random

import pytest

import lfpl
from lfpl import DIAMOND, Data
from lfpl.ir.compile import ALL, OPTIMISATIONS
from lfpl.ir.show import show_unit
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine
from tests.compiling import ir_of, unit_of

ENGINES = ["safe", "heap", "vm", pytest.param("native", marks=pytest.mark.long)]
TESTS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt}
TESTS |= {">": operator.gt, "<=": operator.le, ">=": operator.ge}
ALL_SIX = f"[{', '.join(f'a {name} b' for name in TESTS)}]"
NUMBERS = [0, 0, 1, 1, -1, 2**63 - 1, -(2**63)]


class Family:
    """Datatypes that refer to each other at random. A type is a name, or a tuple of a form."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        self.names = [f"D{number}" for number in range(random.randint(1, 3))]
        self.constructors = {}
        for at, name in enumerate(self.names):
            made = []
            for number in range(random.choice([1, 2, 3, 3, 4, 12])):
                # The first never recurs, so every type has values. Only a cell can recur.
                in_cell = random.random() < 0.7
                known = self.names if in_cell and number else self.names[:at]
                fields = [self.type(known, 2) for _ in range(random.randint(0, 3))]
                # A `<>` by itself would be the constructor's own cell.
                fields = [("**", "<>", "N") if field == "<>" else field for field in fields]
                made.append((f"c{at}_{number}", in_cell, fields))
            self.constructors[name] = made
        self.simplest = {name: made[0] for name, made in self.constructors.items()}
        for made in self.constructors.values():
            random.shuffle(made)

    def type(self, known, depth):
        form = self.random.choice(["N", "N", "<>", "()", *known * 3, *["L", "**", "&"] * depth])
        if form in ("L", "**", "&"):
            return form, *(self.type(known, depth - 1) for _ in range(1 + (form != "L")))
        return form

    def spelled(self, type):
        if isinstance(type, str):
            return type
        form, *args = type
        spelled = [self.spelled(arg) for arg in args]
        return f"L({spelled[0]})" if form == "L" else f"({f' {form} '.join(spelled)})"

    def declarations(self):
        def constructor(name, in_cell, fields):
            parts = ["<>"] * in_cell + [self.spelled(field) for field in fields]
            return f"{name}({', '.join(parts)})" if parts else name

        return "\n".join(
            f"type {name} = {' | '.join(constructor(*each) for each in made)}"
            for name, made in self.constructors.items()
        )

    def value(self, type, depth, choose):
        """A value, and a key that Python puts in the same order."""
        if type in ("N", "<>", "()"):
            number = choose(NUMBERS)
            return {"N": (number, number), "<>": (DIAMOND, 0), "()": (None, 0)}[type]
        if isinstance(type, str):
            made = self.constructors[type]
            chosen = choose(made) if depth > 0 else self.simplest[type]
            values, keys = self.values(chosen[2], depth - 1, choose)
            return Data(chosen[0], *values), (made.index(chosen), *keys)
        if type[0] == "L":
            return self.values([type[1]] * (choose([0, 1, 2]) * (depth > 0)), depth - 1, choose)
        values, keys = self.values(type[1:], depth, choose)
        return tuple(values), keys

    def values(self, types, depth, choose):
        pairs = [self.value(type, depth, choose) for type in types]
        return [value for value, _ in pairs], [key for _, key in pairs]

    def pairs(self, type, count):
        """The second of each strays from the first now and then, so that they differ deep down."""
        for _ in range(count):
            seed, slips = self.random.random(), self.random.choice([0, 0.02, 0.1, 0.5])
            first, second = Random(seed), Random(seed)

            def choose(options, second=second, slips=slips):
                same = second.choice(options)
                return self.random.choice(options) if self.random.random() < slips else same

            (a, left), (b, right) = self.value(type, 4, first.choice), self.value(type, 4, choose)
            yield a, b, [int(test(left, right)) for test in TESTS.values()]


def source_of(family, type):
    spelled = family.spelled(type)
    signature = f"f : {spelled}, {spelled} -> L(N) allocates"
    return f"{family.declarations()}\n{signature}\ndef f(a, b) = {ALL_SIX}"


def compare_generated(engine, seeds):
    for seed in seeds:
        family = Family(seed)
        type = family.type(family.names, 1) if seed % 3 == 0 else family.names[-1]
        program = lfpl.compile(source_of(family, type))
        for a, b, expected in family.pairs(type, 25):
            assert program.call("f", a, b, engine=engine) == expected, (seed, a, b)


@pytest.mark.long
@pytest.mark.parametrize("engine", ["safe", "heap", "vm", "native"])
def test_generated_types_are_ordered_as_python_orders_them(engine):
    compare_generated(engine, range({"vm": 60, "native": 6}.get(engine, 15)))


@pytest.mark.long
@pytest.mark.parametrize(
    "optimisations",
    [(), ALL, *([each] for each in OPTIMISATIONS)],
    ids=lambda names: "+".join(sorted(names)),
)
def test_each_optimisation_leaves_a_comparison_valid(optimisations):
    for seed in range(100, 104):
        family = Family(seed)
        type = family.names[-1]
        machine = Machine(unit_of(source_of(family, type), optimisations=optimisations))
        for a, b, expected in family.pairs(type, 15):
            assert machine.run([a, b], Budget()).value == expected


DEEP = """
type Snoc = start | snoc(<>, Snoc, N)
type Rose = rose(<>, L(Rose), N)
def list(n, x) = if n == 0 then [x] else 7 :: list(n - 1, x)
def left(n, t) = if n == 0 then t else left(n - 1, node(0, t, leaf(n)))
def chain(n, s) = if n == 0 then s else chain(n - 1, snoc(s, n))
def thorns(n, r) = if n == 0 then r else thorns(n - 1, rose([r, rose([], 0)], n))
def lists(n, x, y) = list(n, x) < list(n, y)
def trees(n, x, y) = left(n, leaf(x)) < left(n, leaf(y))
def chains(n, x, y) = chain(n, snoc(start, x)) < chain(n, snoc(start, y))
def roses(n, x, y) = thorns(n, rose([], x)) < thorns(n, rose([], y))
def less(a, b) = a < b
def use() = less([1], [2])
"""


@pytest.mark.long
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", ["lists", "trees", "chains", "roses"])
def test_length_and_depth_take_no_stack(engine, name):
    is_compiled = engine in ("vm", "native")
    size, stack = (1_000_000, "64K") if is_compiled else (3_000, "8M" if name == "lists" else "64K")
    program = lfpl.compile(DEEP)
    found = [program.call(name, size, x, 2, engine=engine, stack=stack) for x in (1, 2, 3)]
    assert found == [1, 0, 0]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_comparison_takes_no_cell(engine):
    tree = Data("leaf", [1])
    for label in range(300):
        tree = Data("node", [label], tree, Data("leaf", []))
    run = lfpl.compile(DEEP).run("less", tree, tree, engine=engine, heap=0)
    assert (run.value, run.cells_allocated, run.peak_cells) == (0, 0, 2 * (601 + 301))


SHARING = """
def rest(l) = match l with [] => [] | _ :: t => t
def join(a, b) = node(0, a, b)
def f(n, l, t) =
  if n == 0 then [] else
  let one = n :: rest(l) in
  let both = join(t, leaf(n)) in
  (one < l) :: (rest(one) == rest(l)) :: (both > join(t, leaf(1))) :: f(n - 1, l, t)
def doubled(n, t) = if n == 0 then t else doubled(n - 1, node(0, t, t))
def same(n) = let t = doubled(n, leaf(1)) in t == t
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_values_may_share_cells_and_be_lent(engine):
    program = lfpl.compile(SHARING)
    tree = Data("node", 1, Data("leaf", 2), Data("leaf", 3))
    assert program.call("f", 2, [2, 5], tree, engine=engine) == [0, 1, 1, 1, 1, 0]
    assert program.call("same", 200, engine=engine) == 1


def test_generic_code_compares_numbers_with_no_call():
    generic = "f : A, A -> N where ordered(A)\ndef f(a, b) = if a < b then 5 else 6"
    plain = ir_of("def f(a, b) = if a < b then 5 else 6", optimisations=())
    assert ir_of(generic, optimisations=()).replace("[N]", "") == plain


def test_only_a_type_that_forks_needs_scratch():
    def stashes(type):
        source = f"type S = e | s(<>, S, L(N))\nf : {type}, {type} -> N\ndef f(a, b) = a < b"
        return "stash" in show_unit(unit_of(source))

    assert [stashes(type) for type in ("L(L(N))", "S", "L(T(N))")] == [False, False, True]


def test_pairs_of_numbers_are_compared_in_line():
    assert "call" not in ir_of("def f(a, b, c, d) = (a + 0 ** b + 0) < (c ** d)")
