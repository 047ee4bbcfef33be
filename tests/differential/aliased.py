"""Textbook programs in which a few values are matched, passed on and used again in every way.

The main generator spreads its choices over many types, so it seldom does three things to one value.
"""

LIST, ROWS, PAIR, MAYBE, N = "list", "rows", "pair", "maybe", "n"

LIBRARY = {
    "same": "def same(x) = x",
    "second": "def second(x, y) = y",
    "sum": "def sum(l) = match l with [] => 0 | cons(h, t) => h + sum(t)",
    "count": "def count(m) = match m with [] => 0 | cons(_, t) => 1 + count(t)",
    "inc": "def inc(l) = match l with [] => [] | cons(h, t) => cons(h + 1, inc(t))",
    "append": "def append(l, m) = match l with [] => m | cons(h, t) => cons(h, append(t, m))",
    "onto": "def onto(l, r) = match l with [] => r | cons(h, t) => onto(t, cons(h, r))",
    "rest": "def rest(l) = match l with [] => [] | cons(_, t) => t",
    "first": "def first(m) = match m with [] => [] | cons(h, _) => h",
    "either": "def either(n, x, y) = if n % 2 then x else y",
    "cut": "def cut(l) = match l with [] => ([], []) | cons(h, t) => ([h], t)",
    "find": "def find(n, l) = match l with\n"
    "  [] => none | cons(h, t) => if h >= n then some(l) else find(n, t)",
    "spin": "def spin(n, l, r) = if n % 3 == 0 then l else spin(n % 3 - 1, r, l)",
}

# Each form has a hole for an expression of each of its types.
_OF_ANY_LIST = ["same({0})", "rest({0})", "append({0}, {0})", "onto({0}, {0})", "[]"]
FORMS = {
    N: ["sum({list})", "sum({list})", "count({rows})", "({n} + {n})", "1", "2"],
    LIST: [
        *(form.format("{list}") for form in _OF_ANY_LIST),
        *["inc({list})", "cons({n}, {list})", "first({rows})", "[{n}]", "fst({pair})"],
        *["second({list}, {list})", "either({n}, {list}, {list})", "spin({n}, {list}, {list})"],
    ],
    ROWS: [*(form.format("{rows}") for form in _OF_ANY_LIST), "cons({list}, {rows})", "[{list}]"],
    PAIR: ["({list}, {list})", "({list}, {list})", "cut({list})", "same({pair})"],
    MAYBE: ["find({n}, {list})", "some({list})", "none"],
}
ELEMENTS = {LIST: N, ROWS: LIST}
TYPES = [LIST, LIST, LIST, LIST, ROWS, PAIR, MAYBE, N]


def write(dice):
    """The source of a program with an entry `f`, and some lists of arguments."""
    writer = _Writer(dice)
    helper = writer.block(LIST, [("a", LIST), ("b", LIST)], dice.below(3))
    writer.forms = {**FORMS, LIST: [*FORMS[LIST], "g({list}, {list})", "g({list}, {list})"]}
    search = writer.search() if dice.chance(0.1) else ""
    scope = [("n", N), ("l", LIST), *[("m", ROWS)] * dice.chance(0.3)]
    body = writer.block(MAYBE if search else dice.pick(TYPES), scope, 2 + dice.below(3))
    # The first `let` fixes the parameters' types.
    text = f"def f(n, l, m) = let k = n + sum(l) + sum(first(m)) in\n  {body}"
    if "search(" in text:
        text = f"{search}\n{text}"
    if "g(" in text:
        text = f"def g(a, b) = let k = sum(a) + sum(b) in\n  {helper}\n{text}"
    used = [line for name, line in LIBRARY.items() if f"{name}(" in text]
    arguments = [[0, [1, 2, 3], [[4, 5], [6]]], [1, [2, 3, 4], [[1], [], [2]]], [2, [1], []]]
    return "\n".join(["type Option(A) = none | some(A)", *used, text]), arguments


class _Writer:
    def __init__(self, dice):
        self.dice, self.forms, self.names = dice, FORMS, 0

    def search(self):
        """A backtracking search, which extends what it is given. Later code may call it."""
        dice, forms = self.dice, self.forms
        type = dice.pick([LIST, LIST, ROWS])
        scope = [("n", N), ("a", type), ("b", LIST)]
        element, found = ("{n}", "a") if type == LIST else ("{list}", "first(a)")
        longer = [f"cons({element}, a)"] * 3 + [f"cons({element}, cons({element}, a))"]
        steps = [f"search(n - 1, {each}, {{list}})" for each in [*longer, "a", f"{{{type}}}"]]
        self.forms = {**forms, MAYBE: [*steps, *steps, "none", f"some({found})", "some({list})"]}
        first, second, third = (self.block(MAYBE, scope, dice.pick([0, 0, 0, 1])) for _ in "123")
        self.forms = {**forms, MAYBE: [f"search({{n}} % 4, {{{type}}}, {{list}})"]}
        return (
            f"def search(n, a, b) = let k = sum({found}) + sum(b) in\n"
            f"  if n <= 0 then (if k % 3 then none else some({found}))\n"
            f"  else if k % 2 then {first}\n"
            f"  else match {second} with some(r) => some(r) | none => {third}"
        )

    def fresh(self, type):
        self.names += 1
        return f"x{self.names}", type

    def simple(self, type, scope, depth):
        names = [name for name, its in scope if its == type]
        if names and (depth <= 0 or self.dice.chance(0.55)):
            return self.dice.pick(names)
        if depth < 0:
            return {N: "1", PAIR: "([1], [2])", MAYBE: "none"}.get(type, "[]")
        text, *holes = self.dice.pick(self.forms[type]).split("{")
        for hole in holes:
            its, after = hole.split("}")
            text += self.simple(its, scope, depth - 1) + after
        return text

    def block(self, type, scope, depth):
        dice = self.dice
        if depth <= 0:
            return self.simple(type, scope, 2)

        def then(*bound):
            return self.block(type, [*scope, *bound], depth - 1 - dice.chance(0.2))

        kind = dice.weighted([(4, "let"), (4, "match"), (2, "if")])
        if kind == "if":
            return f"(if {self.simple(N, scope, 1)} % 2 then {then()} else {then()})"
        its = dice.pick(TYPES if kind == "let" else TYPES[:-1])
        if kind == "let":
            value = self.block(its, scope, (depth - 1) * dice.chance(0.2))
            return f"(let {(x := self.fresh(its))[0]} = {value} in\n  {then(x)})"
        subject = self.simple(its, scope, 1)
        x, y = self.fresh(ELEMENTS.get(its, LIST)), self.fresh(its if its in ELEMENTS else LIST)
        if its == PAIR:
            return f"(let ({x[0]}, {y[0]}) = {subject} in\n  {then(x, y)})"
        other = self.simple(type, scope, 1)
        if its == MAYBE:
            return f"(match {subject} with none => {other} | some({x[0]}) =>\n  {then(x)})"
        return f"(match {subject} with [] => {other} | cons({x[0]}, {y[0]}) =>\n  {then(x, y)})"
