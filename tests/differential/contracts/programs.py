"""Writes a program whose indices, loops and claims are right, or very nearly.

Each function has the parameters `a`, `b`, `l`, `i`, `n` and `u`. Its `ensures` is chosen among
claims that hold on a few runs, so that a wrong one is wrong only in some corner.
"""

from contextlib import suppress
from random import Random
from typing import NamedTuple

from lfpl.checked import _typed
from lfpl.diagnostics.errors import Error
from lfpl.diagnostics.source import Source
from lfpl.modules.assemble import assemble_whole
from lfpl.reference import safe
from lfpl.values.arrays import ArrayList
from lfpl.values.run import Budget

TYPES = "mut Array(N), Array(N), L(N), N, N, U8 -> N ** L(N) allocates"
PARAMS = "mut a, b, l, i, n, u"
HELPERS = {
    "least": "def least(p, q) = if p < q then p else q",
    "evens": "def evens(m) = match m with [] => [] | h :: t => "
    "if h % 2 then evens(t) else h :: evens(t)",
    "doubled": "def doubled(m) = match m with [] => [] | h :: t => h :: (h + 0) :: doubled(t)",
    "count": "def count(m) = match m with [] => 0 | _ :: t => 1 + count(t)",
    "cut": "def cut(mut c, k) = if k > 0 && len(c) > 0 then c := c[1..]",
    "poke": "def poke(mut c, k) = { c[k] := k }",
    "first": "first : L(N) -> N requires len(m) > 0 total\ndef first(m) = match m with h :: _ => h",
    "array.": "import std.array",
    "list.": "import std.list",
}
REQUIRES = [
    *("0 <= i", "i < len(a)", "i <= len(a)", "0 <= i && i < len(a)", "0 <= n", "n > 0", "i <= n"),
    *("len(a) == len(b)", "len(a) > 0", "len(b) > 1", "n <= len(a)", "len(l) > 0", "len(a) == 4"),
    *("len(a) == n * len(b)", "u < len(a)", "i + n < len(b)", "i % 2 == 0", "i / 2 < len(a)"),
]
# As source, and in Python.
AFTER = {"fst(result)": "r", "len(snd(result))": "len(m)", "len(a)": "len(c)"}
BEFORE = ["0", "i", "n", "len(old(a))", "len(b)", "len(l)", "u", "len(l) + n", "2 * len(l)", "255"]
_EXTREMES = [-(2**63), 2**63 - 1, -(2**63) + 1, 2**62, 255, 256, -256, 2**32]


class Program(NamedTuple):
    source: str
    seed: int = 0
    # Arguments that are tried before the random ones.
    calls: tuple = ()


def typed(text):
    """Its source and its module, with no proof and no plan."""
    module, errors = _typed(assemble_whole(source := Source("generated.lfpl", text)))
    assert not errors, f"refused: {[(each.message, str(each.span)) for each in errors]}"
    return source, module


def arguments(random, is_extreme=False):
    def number():
        far = is_extreme and random.random() < 0.4
        return random.choice(_EXTREMES) if far else random.randint(-3, 6)

    def some():
        return [number() for _ in range(random.choice([0, 1, 2, 3, 4, 4, 5, 8]))]

    unsigned = random.choice([0, 1, 2, 3, 254, 255])
    return [ArrayList(some()), ArrayList(some()), some(), number(), number(), unsigned]


def generate(dice):
    names, seed = ["f", "g"][: 1 + dice.chance(0.15)], dice.below(1 << 30)
    bodies = {name: _Writer(dice, names[: at + 1]).body() for at, name in enumerate(names)}
    clauses = {
        name: [f"requires {dice.pick(REQUIRES)}" for _ in range(1 + dice.below(3))]
        for name in names
    }
    claimed = [name for name in names if dice.chance(0.5)]
    plain = claimed and typed(_source(bodies, dict.fromkeys(names, ())))[1]
    for name in claimed:
        clauses[name] += _likely(dice, plain.functions[name], Random(seed))
    for name in names:
        clauses[name] += ["total"] * dice.chance(0.3)
        clauses[name] += [f"decreases {dice.pick(['n', 'n - i', 'len(l)'])}"] * dice.chance(0.05)
    return Program(_source(bodies, clauses), seed)


def _source(bodies, clauses):
    text = "".join(
        f"{name} : {TYPES} {' '.join(clauses[name])}\ndef {name}({PARAMS}) = {body}\n"
        for name, body in bodies.items()
    )
    return "".join(f"{code}\n" for name, code in HELPERS.items() if name in text) + text


def _likely(dice, function, random):
    runs = []
    for _ in range(6):
        a, b, items, i, n, u = values = arguments(random)
        with suppress(Error):
            (r, m), c = safe.run(function, (), values, Budget(), 2000).value
            runs.append(
                {"a": a, "b": b, "l": items, "i": i, "n": n, "u": u, "r": r, "m": m, "c": c}
            )
    for _ in range(20):
        after = dice.pick(list(AFTER))
        rest = f" {dice.pick(['==', '==', '<=', '>=', '<', '>', '!='])} {dice.pick(BEFORE)}"
        if all(eval(AFTER[after] + rest.replace("old(a)", "a"), run) for run in runs[:3]):
            return [f"ensures {after}{rest}"]
    return []


class _Writer:
    """It may call the `functions`, the last of which is its own."""

    def __init__(self, dice, functions):
        self.dice, self.pick, self.functions = dice, dice.pick, functions
        self.names, self.loops, self.calls = ["i", "n", "x", "y"], 0, 0

    def body(self):
        lines = [
            f"let x = {self.pick(['0', '0', 'i', '1'])}",
            f"let y = {self.pick(['0', 'n', 'len(a)'])}",
        ]
        return "{\n  " + ";\n  ".join([*lines, *self.statements(2), self.result()]) + "\n}"

    def result(self):
        items = self.pick([*["l", "x :: l"] * 5, "evens(l)", "doubled(l)", "list.take(l, n)"])
        return f"{self.pick(self.names)} ** ({items})"

    def nearly(self, right, *wrong):
        return self.pick(wrong) if self.dice.chance(0.2) else right

    def array(self):
        return self.pick(["a", "a", "b"])

    def atom(self):
        return self.pick([*self.names, *self.names[-2:], "len(a)", "len(b)", "1", "2", "(u as N)"])

    def number(self, depth=1):
        if not depth or self.dice.chance(0.3):
            return self.atom()
        left, right = self.number(depth - 1), self.atom()
        by = self.pick(["2", "3", "4", "(-2)"])
        return self.pick(
            [
                *(
                    f"({left} {sign} {right})"
                    for sign in ("+", "-", "-", "+%", "-%", "*", "%", "/")
                ),
                *(f"({left} {sign} {by})" for sign in ("+", "-", "*", "/", "/", "%", "%", "*%")),
                *(f"({left} {sign} {by.strip('(-)')})" for sign in ("&&&", ">>>", "<<<", "|||")),
                f"({left} &&& {right})",
                f"({left} ^^^ {right})",
                f"({left} >>> ({right} &&& 3))",
                f"((u {self.pick(['+%', '-%', '*%', '^^^', '+'])} {self.pick('123')}) as N)",
                f"(({left} as% {self.pick(['U8', 'I8', 'Bits(2)'])}) as N)",
                f"least({left}, {right})",
                f"({left} < {right})",
                f"[|2, 0, 1|][{left} % 3]",
                "count(l)",
                "list.length(l)",
            ]
        )

    def test(self):
        one = f"{self.number()} {self.pick(['<', '<=', '>', '>=', '==', '!='])} {self.atom()}"
        return self.pick(
            [one, one, f"not ({one})", f"{one} {self.pick(['&&', '||'])} {self.atom()} > 0"]
        )

    def use(self, array, index):
        """A statement that reads or writes there."""
        if array == "b" or self.dice.chance(0.4):
            return f"{self.pick(['let _ =', 'let _ =', 'y :='])} {array}[{index}]"
        return self.pick(
            [
                f"a[{index}] := 1",
                f"poke(mut a, {index})",
                f"array.swap(mut a, {index}, {index} / 2)",
            ]
        )

    def statements(self, depth):
        forms = [self.guarded, self.guarded, self.assignment, self.bare, self.change] * 2
        forms += [self.table]
        forms += [self.branches, self.counting, self.counting, self.repeating, self.calling] * (
            depth > 0
        )
        forms += [self.jump] * 2 * (depth < 2)
        return [self.pick(forms)(depth) for _ in range(1 + self.dice.chance(0.3 * (depth + 0.5)))]

    def block(self, depth, *more):
        return "{ " + "; ".join([*self.statements(depth - 1), *more, "()"]) + " }"

    def guarded(self, _):
        array, index = self.array(), self.number()
        low = self.nearly(f"0 <= {index}", f"-1 <= {index}", f"0 <= {self.atom()}", "true")
        high = self.nearly(
            f"{index} < len({array})",
            f"{index} <= len({array})",
            f"{index} < len(a)",
            f"{self.atom()} < len({array})",
        )
        between = self.nearly("()", self.change(0), self.assignment(0))
        return f"if {low} && {high} then {{ {between}; {self.use(array, index)}; () }}"

    def bare(self, _):
        array, index = self.array(), self.number()
        index = self.pick([index, self.names[-1], f"{index} % len({array})", f"{index} &&& 3", "0"])
        return self.pick(
            [self.use(array, index)] * 4
            + [f"assert({self.test()})", f"let _ = {array}[{index}..{self.atom()}]"]
        )

    def assignment(self, _):
        name = self.pick("xy")
        return (
            f"{name} := {self.pick([self.number(), f'{name} + 1', f'{name} - 1', f'{name} / 2'])}"
        )

    def change(self, _):
        return self.pick(
            [
                "cut(mut a, x)",
                "if len(a) > 0 then a := a[..len(a) - 1]",
                "if len(a) > 1 then cut(mut a[1..], 0)",
                "l := x :: l",
                "l := evens(l)",
                "(match l with [] => () | _ :: t => l := t)",
                f"if {self.nearly('l != []', 'count(l) >= 0', 'n > 0')} then x := first(l)",
                "array.reverse(mut a)",
            ]
        )

    def table(self, _):
        width, index = self.pick(["2", "len(b)", "len(a) + 1"]), self.pick(self.names)
        row = self.nearly(f"array.make({width}, 0)", "[|1|]", "[||]")
        rows = f"let rows = array.make(2, array.make({width}, 0)); rows[u as N % 2] := {row}"
        if self.dice.chance(0.5):
            stored = self.pick(["1", self.atom()])
            return f"{{ let at = [|0, 0|]; at[1] := {stored}; y := at[at[u as N % 2]] }}"
        return f"{{ {rows}; if 0 <= {index} && {index} < {width} then y := rows[1][{index}] }}"

    def branches(self, depth):
        return f"if {self.test()} then {self.block(depth)} else {self.block(depth)}"

    def counting(self, depth):
        array, name = self.array(), f"k{self.loops}"
        start, stop = (
            self.nearly("0", "1", "-1", "i"),
            self.nearly(f"len({array})", "n % 9", f"len({array}) + 1"),
        )
        index = self.pick([name, f"len({array}) - 1 - {name}", f"{name} / 2", f"{name} - 1", "x"])
        self.names.append(name)
        self.loops += 1
        body = self.block(depth, self.use(array, index), self.pick(["x := x + 1", "()"]))
        self.loops -= 1
        self.names.pop()
        return f"for {name} in {start}..{stop} {body}"

    def repeating(self, depth):
        mid = "(x + y) / 2"
        test, step, index = self.pick(
            [
                (
                    f"x {self.nearly('<', '<=', '!=')} len(a)",
                    f"x := x + {self.nearly('1', '2', '0', 'i')}",
                    "x",
                ),
                (
                    f"y {self.nearly('>', '>=', '!=')} 0",
                    f"y := y {self.pick(['- 1', '/ 2', '>>> 1', '-% 1'])}",
                    "y - 1",
                ),
                (
                    "x < y",
                    f"if u < 2 then x := {mid} + {self.nearly('1', '0')} else y := {mid}",
                    mid,
                ),
                ("2 * x + 1 < len(a)", "x := 2 * x + 1", "2 * x + 1"),
                ("l != []", "(match l with [] => () | _ :: t => l := t); x := x + 1", "x"),
            ]
        )
        self.loops += 1
        body = (
            self.block(depth, self.use("a", index), step)
            if self.dice.chance(0.5)
            else f"{{ {self.use('a', index)}; {step} }}"
        )
        self.loops -= 1
        return f"while {test} {body}"

    def jump(self, _):
        word = self.pick([f"return {self.result()}", *["break", "continue"] * bool(self.loops)])
        return f"if {self.test()} then {{ {word} }}"

    def calling(self, _):
        if self.calls or self.loops:
            return "()"
        self.calls += 1
        test, place, i, n = self.pick(
            [
                (f"n {self.nearly('>', '!=')} 0", "a", "i", f"n - {self.nearly('1', '0', 'i')}"),
                ("i < n", "a", "i + 1", "n"),
                ("len(a) > 1", f"a[{self.nearly('1', '0')}..]", self.pick(["0", "i"]), "n"),
            ]
        )
        call = f"{self.pick(self.functions)}(mut {place}, b, l, {i}, {n}, u)"
        return f"if {test} then {{ let p ** q = {call}; x := p + {self.pick('01')}; l := q }}"
