"""Programs with records, rich patterns, comparisons and closures, each with its meaning in Python.

Every engine runs one translation of these, so comparing engines can't show a mistake in that.
Here a value is an integer, a Python function, or the tuple of a constructor's index and its fields.
"""

import operator
from functools import partial, reduce

from lfpl import Data

N, LIST, ROWS, PAIR, MAYBE = "N", "L(N)", "L(L(N))", "N & L(N)", "Option(L(N))"
STATE, SHAPE, CHAIN = "State", "Shape", "Chain"
# Each constructor's name and fields. A field is a label and a type.
CONSTRUCTORS = {
    LIST: [("nil", []), ("cons", [("", N), ("", LIST)])],
    ROWS: [("nil", []), ("cons", [("", LIST), ("", ROWS)])],
    PAIR: [("", [("", N), ("", LIST)])],
    MAYBE: [("none", []), ("some", [("", LIST)])],
    STATE: [("state", [("front", LIST), ("count", N), ("back", LIST)])],
    SHAPE: [("dot", [("id", N), ("marks", LIST)]), ("box", [("marks", LIST), ("id", N)])],
    CHAIN: [("end", []), ("link", [("item", N), ("next", CHAIN)])],
}
TYPES = [N, N, LIST, LIST, LIST, *CONSTRUCTORS]
HEADING = """\
import std.list
import std.option (Option)
type State = state(front: L(N), count: N, back: L(N))
type Shape = dot(id: N, marks: L(N)) | box(<>, marks: L(N), id: N)
type Chain = end | link(<>, item: N, next: Chain)
def twice(x, g) = g(g(x))
def compose(g, h) = fn(x) => h(g(x))
"""
TESTS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}
ARGUMENTS = [[0, [1, 2, 0], [[2], [], [1, 1]]], [1, [1], [[1, 2], [0]]], [2, [], [[2, 2, 2]]]]


class Failed(Exception):
    """The program aborts, or an assertion is false."""


def linked(items):
    return reduce(lambda rest, item: (1, item, rest), reversed(items), (0,))


def unlinked(value):
    return [value[1], *unlinked(value[2])] if value[0] else []


def outside(value, type):
    """As the Python API gives it."""
    if type == N:
        return value
    name, fields = CONSTRUCTORS[type][value[0]]
    parts = [outside(part, its) for part, (_, its) in zip(value[1:], fields, strict=True)]
    if type in (LIST, ROWS):
        return [parts[0], *parts[1]] if parts else []
    return Data(name, *parts) if name else tuple(parts)


def write(dice):
    """The source of a program with an entry `f`, its arguments, and each result or Failed."""
    type = dice.pick(TYPES)
    text, meaning = _Writer(dice).expr(type, {"n": N, "l": LIST, "m": ROWS}, 3 + dice.below(2))
    results = []
    for n, items, rows in ARGUMENTS:
        try:
            given = {"n": n, "l": linked(items), "m": linked(list(map(linked, rows)))}
            results.append(outside(meaning(given), type))
        except Failed:
            results.append(Failed)
    fixing = f"let _: N & L(N) & L(L(N)) = (n, l, m) in\n  ({text} : {type})"
    return f"{HEADING}def f(n, l, m) = {fixing}", ARGUMENTS, results


def _spelled(name, parts):
    return f"{name}({', '.join(parts)})" if parts else name


def _fail(_):
    raise Failed


class _Writer:
    """An expression is its text, and a function of the variables' values."""

    def __init__(self, dice):
        self.dice, self.names = dice, 0

    def name(self):
        self.names += 1
        return f"x{self.names}"

    def shuffled(self, items):
        return sorted(items, key=lambda _: self.dice.roll())

    def expr(self, type, scope, depth):
        names = [name for name, its in scope.items() if its == type]
        if names and self.dice.chance(0.25 if depth > 0 else 0.85):
            return (name := self.dice.pick(names)), operator.itemgetter(name)
        if depth <= 0:
            return self.build(type, scope, depth)
        forms = [(3, self.build), (5, self.match), (2, self.let), (2, self.call), (0.3, self.check)]
        forms += [(2.5, self.select)] * (type in (N, LIST))
        forms += [(2, self.compare), (1, self.fold)] * (type == N)
        forms += [(3, self.traverse)] * (type in (LIST, ROWS))
        forms += [(4, self.update)] * (type in (STATE, SHAPE))
        return self.dice.weighted(forms)(type, scope, depth - 1)

    def typed(self, type, scope, depth):
        text, meaning = self.expr(type, scope, depth)
        return text if text in scope else f"({text} : {type})", meaning

    def build(self, type, scope, depth):
        dice = self.dice
        if type == N and depth <= 0:
            return str(number := dice.below(3)), lambda _: number
        if type == N:
            (a, left), (b, right) = (self.expr(N, scope, depth) for _ in "ab")
            return f"(({a} + {b}) % 4)", lambda env: (left(env) + right(env)) % 4
        index = dice.below(len(CONSTRUCTORS[type])) if depth > -2 else 0
        name, fields = CONSTRUCTORS[type][index]
        parts = [self.expr(its, scope, depth - 1) for _, its in fields]
        texts = [text for text, _ in parts]
        if fields and fields[0][0] and dice.chance(0.7):
            texts = self.shuffled([f"{f[0]}: {t}" for f, t in zip(fields, texts, strict=True)])
        text = f"({' :: '.join(texts)})" if name == "cons" else _spelled(name, texts)
        return text, lambda env: (index, *(meaning(env) for _, meaning in parts))

    def select(self, type, scope, depth):
        whole = self.dice.pick([STATE, SHAPE])
        label = self.dice.pick([name for name, its in CONSTRUCTORS[whole][0][1] if its == type])
        text, meaning = self.typed(whole, scope, depth)
        return f"{text}.{label}", lambda env: self.by_label(meaning(env), whole)[label]

    def by_label(self, value, type):
        labels = (label for label, _ in CONSTRUCTORS[type][value[0]][1])
        return dict(zip(labels, value[1:], strict=True))

    def update(self, type, scope, depth):
        index = self.dice.below(len(CONSTRUCTORS[type]))
        name, fields = CONSTRUCTORS[type][index]
        base, old = self.expr(type, scope, depth)
        changed = self.shuffled(fields)[: self.dice.below(3)]
        new = {label: self.expr(its, scope, depth) for label, its in changed}

        def meaning(env):
            given = self.by_label(old(env), type) | {k: v[1](env) for k, v in new.items()}
            return index, *(given[label] for label, _ in fields)

        return _spelled(name, [f"..{base}", *(f"{k}: {v[0]}" for k, v in new.items())]), meaning

    def compare(self, _, scope, depth):
        type, test = self.dice.pick(TYPES), self.dice.pick(list(TESTS))
        (a, left), (b, right) = (self.typed(type, scope, depth) for _ in "ab")
        return f"({a} {test} {b})", lambda env: int(TESTS[test](left(env), right(env)))

    def check(self, type, scope, depth):
        if self.dice.chance(0.3):
            return 'abort("no")', _fail
        (test, holds), (text, meaning) = self.expr(N, scope, depth), self.expr(type, scope, depth)
        text = f"(let () = assert({test}) in {text})"
        return text, lambda env: meaning(env) if holds(env) else _fail(env)

    def let(self, type, scope, depth):
        dice, name = self.dice, self.name()
        if dice.chance(0.4):
            its = dice.pick([N, LIST, type]), type
            value, its_meaning = self.function([its[0]], type, scope, depth)
        else:
            value, its_meaning = self.typed(its := dice.pick(TYPES), scope, depth)
        text, meaning = self.expr(type, scope | {name: its}, depth + isinstance(its, tuple))
        text = f"(let {name} = {value} in\n  {text})"
        return text, lambda env: meaning(env | {name: its_meaning(env)})

    # Functions. The type of a variable that holds one is the pair of its parameter's and result's.

    def function(self, params, result, scope, depth):
        dice = self.dice
        if len(params) == 1:
            known = [name for name, its in scope.items() if its == (params[0], result)]
            if known and dice.chance(0.7):
                return (name := dice.pick(known)), operator.itemgetter(name)
            if depth > 0 and dice.chance(0.2):
                middle = dice.pick(TYPES)
                a, first = self.function(params, middle, scope, depth - 1)
                b, second = self.function([middle], result, scope, depth - 1)
                return f"compose({a}, {b})", lambda env: lambda x: second(env)(first(env)(x))
        names = {self.name(): its for its in params}
        text, body = self.expr(result, scope | names, depth)
        heading = ", ".join(f"{name}: {its}" for name, its in names.items())

        def called(env, *args):
            return body(env | dict(zip(names, args, strict=True)))

        return f"(fn({heading}) => {text})", lambda env: partial(called, env)

    def call(self, type, scope, depth):
        known = [its[0] for its in scope.values() if isinstance(its, tuple) and its[1] == type]
        param = self.dice.pick(known or [type, *TYPES[:3]])
        (f, function), (x, arg) = (
            self.function([param], type, scope, depth),
            self.expr(param, scope, depth),
        )
        if param == type and self.dice.chance(0.5):
            return f"twice({x}, {f})", lambda env: function(env)(function(env)(arg(env)))
        return f"{f}({x})", lambda env: function(env)(arg(env))

    def traverse(self, type, scope, depth):
        name, item = self.dice.pick(["map", "filter"]), CONSTRUCTORS[type][1][1][0][1]
        source = self.dice.pick([LIST, ROWS]) if name == "map" else type
        given = CONSTRUCTORS[source][1][1][0][1]
        text, items = self.expr(source, scope, depth)
        f, function = self.function([given], item if name == "map" else N, scope, depth)
        way = map if name == "map" else filter
        text = f"list.{name}({text}, {f})"
        return text, lambda env: linked(list(way(function(env), unlinked(items(env)))))

    def fold(self, type, scope, depth):
        (text, items), (first, start) = self.expr(LIST, scope, depth), self.expr(type, scope, 0)
        f, function = self.function([type, N], type, scope, depth)
        text = f"list.fold({text}, {first}, {f})"
        return text, lambda env: reduce(function(env), unlinked(items(env)), start(env))

    # Patterns. One is its text, and a function that gives each way in which a value matches it.

    def match(self, type, scope, depth):
        dice, its = self.dice, self.dice.pick([*TYPES, *scope.values()])
        its = LIST if isinstance(its, tuple) else its
        subject, value = self.typed(its, scope, depth - 1)
        arms, lines, count = [], [], 1 + dice.below(3)
        for number in range(count + 1):
            bound = {}
            text, ways = self.pattern(its, bound, 0 if number == count else 2, number < count)
            guard, holds = "", lambda _: 1
            # Only the last test has no guard, so that every arm can be reached.
            if number < count - 1 or (number < count and dice.chance(0.3)):
                guard, holds = self.expr(N, scope | bound, min(depth, 1))
            body, meaning = self.expr(type, scope | bound, depth)
            lines.append(f"\n  | {text}{f' when {guard}' * bool(guard)} => {body}")
            arms.append((ways, holds, meaning))

        def chosen(env):
            given = value(env)
            for ways, holds, meaning in arms:
                for bound in ways(given):
                    if holds(env | bound):
                        return meaning(env | bound)
            raise AssertionError("the last arm takes any value")

        return f"(match {subject} with{''.join(lines)})", chosen

    def pattern(self, type, bound, depth, must_test=False):
        """With no `bound` it binds nothing. One that `must_test` matches only some values."""
        dice = self.dice
        if not must_test and (depth <= 0 or dice.chance(0.5)):
            if bound is None or dice.chance(0.3):
                return "_", lambda _: [{}]
            bound[name := self.name()] = type
            return name, lambda value: [{name: value}]
        if bound is not None and dice.chance(0.25):
            text, ways = self.pattern(type, bound, depth, True)
            bound[name := self.name()] = type
            return f"({text} as {name})", lambda value: [w | {name: value} for w in ways(value)]
        if type == N:
            texts = dice.pick([["0"], ["1"], ["true"], ["false"], ["0", "2"], ["1", "true"]])
            tests = {"true": bool, "false": operator.not_}
            tests = [tests.get(each) or partial(operator.eq, int(each)) for each in texts]
            return f"({' | '.join(texts)})", lambda value: [{} for test in tests if test(value)]
        if type == SHAPE and bound is not None and dice.chance(0.4):
            bound[name := self.name()] = LIST
            text = f"(dot(0, {name}) | box(marks: {name}, ..))"
            return text, lambda v: [{name: v[2 - v[0]]}] * (v[0] == 1 or v[1] == 0)
        return self.destructure(type, bound, depth)

    def destructure(self, type, bound, depth):
        dice, constructors = self.dice, CONSTRUCTORS[type]
        index = dice.pick([0, -1, -1]) % len(constructors)
        name, fields = constructors[index]
        tested = dice.below(len(fields)) if len(constructors) == 1 else None
        parts = [
            self.pattern(its, bound, depth - 1, at == tested) for at, (_, its) in enumerate(fields)
        ]
        texts = [text for text, _ in parts]
        if fields and fields[0][0] and dice.chance(0.7):
            named = [f"{f[0]}: {t}" for f, t in zip(fields, texts, strict=True) if t != "_"]
            texts = self.shuffled(named) + [".."] * (len(named) < len(fields))

        def ways(value):
            found = [{}] * (value[0] == index)
            for (_, inner), part in zip(parts, value[1:], strict=False) if found else ():
                found = [one | other for one in found for other in inner(part)]
            return found

        return f"({' :: '.join(texts)})" if name == "cons" else _spelled(name, texts), ways
