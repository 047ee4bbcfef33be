"""What a careful programmer keeps in mind: which variables may be read, overwritten or given away.

It only steers the generator. A program that `slips` ignores it at times, and so may alias.
"""

from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from tests.differential.systems import shapes
from tests.differential.systems.shapes import ARRAY, RECORDS, has_cells, kind
from tests.differential.systems.tree import Node


@dataclass(eq=False)
class Variable:
    """`level` counts the loops and closures around it. It shares memory with its `lenders`."""

    name: str
    type: object
    level: int
    is_writable: bool = True
    is_owned: bool = True
    lenders: tuple = ()

    @property
    def node(self):
        return Node("variable", self.type, (), self.name)


@cache
def paths(type, has_view=False):
    """Each way to a part of a type, with that part's type. A step is a form or a label."""
    steps = [*RECORDS.get(type, {}).items()]
    if kind(type) == ARRAY:
        steps = [("index", type[1])] + [("view", type)] * (not has_view)
    found = [((), type)]
    for step, inner in steps:
        found += [((step, *rest), end) for rest, end in paths(inner, step == "view")]
    return found


class Habits:
    """The state of one function that is being written."""

    def __init__(self, program):
        self.program, self.dice = program, program.dice
        self.scope, self.dead = [], set()
        # Those that an operand shares, which is waiting to be used.
        self.pinned = []
        self.level = self.closure_level = 0

    def slips(self):
        return self.dice.chance(self.program.carelessness)

    def declare(self, type, **properties):
        self.scope.append(Variable(self.program.name("x"), type, self.level, **properties))
        return self.scope[-1]

    @contextmanager
    def inner_scope(self, levels=0):
        count = len(self.scope)
        self.level += levels
        yield
        self.level -= levels
        del self.scope[count:]

    @contextmanager
    def statement(self):
        """What is pinned inside is free again afterwards."""
        count = len(self.pinned)
        yield
        del self.pinned[count:]

    def alive(self):
        careless = self.slips()
        return [each for each in self.scope if careless or each not in self.dead]

    def pin(self, variable):
        self.pinned += [variable, *variable.lenders]

    def borrowers(self, variable):
        return [each for each in self.scope if variable in each.lenders and each not in self.dead]

    def is_free(self, variable):
        if not has_cells(variable.type):
            return True
        borrowers = self.borrowers(variable)
        return variable not in self.pinned and all(b.level == self.level for b in borrowers)

    def writable(self):
        careless = self.slips()
        return [
            each
            for each in self.alive()
            if each.level >= self.closure_level
            and shapes.kind(each.type) != "fn"
            and (each.is_writable or (careless and shapes.has_array(each.type)))
            and (careless or self.is_free(each))
        ]

    def movable(self):
        return [v for v in self.alive() if v.is_owned and v.level == self.level and self.is_free(v)]

    def overwrite(self, variable):
        self.dead.update(self.borrowers(variable))

    def move(self, variable):
        self.overwrite(variable)
        self.dead.add(variable)

    @contextmanager
    def keeping(self, variable):
        """While the right side is written the variable can't be given away. Then it is assigned."""
        was_owned, variable.is_owned = variable.is_owned, False
        yield
        variable.is_owned = was_owned
        self.overwrite(variable)
