"""Programs with loops, assignments, views and `mut` calls, each with arguments to run it on."""

from dataclasses import dataclass
from functools import cached_property, reduce

from tests.differential.systems import oracle, shapes, tree
from tests.differential.systems.numbers import Fault
from tests.differential.systems.shapes import ARRAY, LIST, PAIR, VECTOR, N, kind
from tests.differential.systems.statements import MUT, OWNS, READS, Body
from tests.differential.systems.tree import Definition, Node, block, constant, let, library

ENTRY = "f"


@dataclass
class Program:
    """The last definition is the entry. A careful program is meant to be accepted."""

    definitions: list
    arguments: list
    is_careful: bool

    @cached_property
    def source(self):
        return tree.source(self.definitions)

    @cached_property
    def calls(self):
        """Arguments for the Python API, with their meanings. Those that take long are left out."""
        types, found = [param.type for param in self.definitions[-1].params], []
        for values in self.arguments:
            try:
                meaning = oracle.meaning(self.definitions, values)
            except oracle.TooLong:
                continue
            found.append((list(map(shapes.outside, types, values)), meaning))
        return found

    def __repr__(self):
        calls = (f"-- {ENTRY} on {values} means {meaning!r}" for values, meaning in self.calls)
        return "\n".join([self.source, *calls])


def generate(dice):
    return _Author(dice).program()


class _Author:
    """Each program has a few types of its own, so that its variables meet, and its own tastes."""

    def __init__(self, dice):
        self.dice, self.names, self.tastes = dice, 0, {}
        self.carelessness = dice.pick([0.05, 0.15, 0.3]) if dice.chance(0.25) else 0
        self.sharing = dice.pick([0, 0, 0.3, 0.9])
        self.helpers, self.room = [], dice.pick([0, 1, 1, 2, 3])
        elements = [shapes.any_element(dice) for _ in range(1 + dice.chance(0.4))]
        self.chief = [(ARRAY, each) for each in elements]
        self.chief += [(VECTOR, elements[0])] * dice.chance(0.15)
        self.chief += [(LIST, dice.pick([elements[0], self.chief[0]]))] * dice.chance(0.2)
        self.palette = [N, *(t for each in self.chief for t in shapes.within(each)), *self.chief]

    def name(self, letter):
        self.names += 1
        return f"{letter}{self.names}"

    def any_type(self, wanted=lambda _: True):
        return self.dice.pick([each for each in self.palette if wanted(each)])

    def choose(self, forms):
        for _, form in forms:
            if form.__name__ not in self.tastes:
                self.tastes[form.__name__] = self.dice.pick([1, 1, 1, 0.2, 3])
        return self.dice.weighted([(w * self.tastes[form.__name__], form) for w, form in forms])

    def program(self):
        dice, body = self.dice, Body(self)
        types = [self.chief[0], N, *(self.any_type() for _ in range(dice.below(2)))]
        types = [each for each in types if not shapes.has_vector(each)]
        params = tuple(body.param(each, dice.pick([OWNS, OWNS, MUT, MUT, READS])) for each in types)
        arguments = [[shapes.any_value(dice, each) for each in types] for _ in range(3)]
        statements = []
        for type in self.chief[int(body.scope[0].is_writable) :]:
            value = body.expr(type, 1)
            statements.append(let(body.declare(type).name, value))
        muts = [param.name for param in params if param.is_mut]
        kept = [
            v for v in body.scope if v.name not in muts and v not in body.dead and dice.chance(0.7)
        ]
        for each in kept:
            each.is_owned = False
        body.log = body.declare(N)
        statements.append(let(body.log.name, constant(N, 0)))
        result = reduce(_paired, [self.shown(each.node) for each in kept], body.log.node)
        body.result, has_signature = lambda: result, dice.chance(0.3)

        def finished(*more):
            entry = Definition(ENTRY, params, block(*statements, *more, result), has_signature)
            definitions = _reached([*(helper[0] for helper in self.helpers), entry])
            return Program(definitions, arguments, not self.carelessness)

        start = len(body.scope)
        for _ in range(1 + dice.below(4)):
            statements += self.seldom_failing(body, finished)
        return finished(*body.observations(body.scope[start:]))

    def shown(self, node):
        """A vector can't be seen from outside, but its elements can."""
        if kind(node.type) != VECTOR:
            return node
        element, index = node.type[1], Node("variable", N, (), self.name("x"))
        item = library("copy", element, library("vector.get", element, node, index))
        reader = Node("fn", ("fn", element), (item,), ((index.detail, N),))
        return library("array.init", (ARRAY, element), library("vector.size", N, node), reader)

    def seldom_failing(self, body, finished):
        """The next statement. One after which most runs fail is usually written again."""
        for _ in range(6):
            before = list(body.scope), set(body.dead), list(self.helpers), self.room
            found = body.any_statement(2)
            ending = sum(not isinstance(meaning, Fault) for _, meaning in finished(*found).calls)
            if self.dice.chance([0.02, 0.15, 0.5, 1.1][ending]):
                return found
            body.scope, body.dead, self.helpers, self.room = before
        return []


def _paired(rest, node):
    return Node("pair", (PAIR, node.type, rest.type), (node, rest))


def _reached(definitions):
    """The last, and those that it calls. Each calls only itself and those before it."""
    found, called = [], {ENTRY}
    for each in reversed(definitions):
        if each.name in called:
            found.insert(0, each)
            called |= {node.detail for node in tree.nodes(each.body) if node.form == "call"}
    return found
