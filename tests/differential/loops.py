"""Writes a recursive function with little left to do after its call.

A compiler makes loops of these by moving that little before the call. Free-form bodies seldom
have the shape, and then seldom anything that would show whether the move was right.
"""

from functools import partial

from tests.differential.bodies import Body
from tests.differential.expressions import Variable
from tests.differential.universe import CELL, NUMBERS, PAIRS, N, applied


class Loop(Body):
    catch_all, nesting = 0, 0.08
    numbers_awaited = ()

    def definition(self, size):
        self.faulty = self.dice.pick([0, 0, 0.1, 0.6])
        return super().definition(3)

    def block(self, goal, scope, size):
        dice = self.dice
        if goal.depth < 2:
            return super().block(goal, scope, size)
        matched = scope[len(self.function.params) :]
        inner = [v for v in matched if not v.smaller and self.universe.constructors(v.type)]
        if size > 1 and inner and dice.chance(0.8):
            return self.match(self.use(inner[0]), inner[0].type, False, goal, scope, 1)
        if size > 0 and dice.chance(0.25):
            condition = self.comparison(scope, 0)
            yes, no = self.branches(goal, [scope, scope], 0)
            return f"(if {condition} then {yes} else {no})"
        before = self.effects(scope)
        parts = [each for each in scope if each.smaller]
        rest = self.loop(dice.pick(parts), scope) if parts else self.expression(goal.type, scope, 1)
        return f"({before}{rest})"

    def effects(self, scope):
        """Perhaps a `let` that is there only for what it does to the heap, or for its fault."""
        if self.has_spare_cell(scope) and self.dice.chance(0.3):
            return f"let _ = {self.dispose(scope)} in "
        return f"let _ = {self.quotient(scope)} in " if self.dice.chance(self.faulty) else ""

    def quotient(self, scope):
        numbers = [each.name for each in scope if each.type == N] or ["2"]
        return f"(6 {self.dice.pick('/%')} ({self.dice.pick(numbers[::-1][:2])} % 2))"

    def loop(self, smaller, scope):
        dice, type = self.dice, self.function.result
        if type[0] not in PAIRS and dice.chance(0.55):
            return self.wrapped(type, lambda: self.recur(smaller, scope, 0), scope)
        call = self.recur(smaller, scope, 0)
        after = self.effects(scope)
        types = type[1:] if type[0] in PAIRS else [type]
        results = [Variable(self.author.name("r"), each) for each in types]
        # The sides of a pair may come back swapped, or one of them twice.
        placed = [dice.pick([each for each in results if each.type == side]) for side in types]
        placed = (
            placed
            if dice.chance(0.3)
            else results[:: dice.pick([1, 1, -1]) if len(set(types)) == 1 else 1]
        )
        self.numbers_awaited = [each.name for each in results if each.type == N]
        parts = [self.wrapped(each.type, partial(self.use, each), scope) for each in placed]
        self.numbers_awaited = []
        names = [each.name for each in results]
        pattern, result = (applied(type[0], x) if len(x) > 1 else x[0] for x in (names, parts))
        if dice.chance(0.15):
            result = f"if {self.comparison(scope, 0)} then {result} else {pattern}"
        return f"let {pattern} = {call} in {after}{result}"

    def wrapped(self, type, write_inside, scope, wish=0.8):
        """What `write_inside` gives, under a few constructors or none."""
        holders = [each for each in self.universe.constructors(type) if type in each.fields]
        if not holders or not self.dice.chance(wish):
            return write_inside()
        name, in_cell, fields = self.dice.pick(holders)
        hole = self.dice.pick([at for at, field in enumerate(fields) if field == type])
        cell = [self.some_cell(scope)] if in_cell else []
        inside = self.wrapped(type, write_inside, scope, 0.2)
        parts = [inside if at == hole else self.field(t, scope) for at, t in enumerate(fields)]
        return applied(name, cell + parts)

    def some_cell(self, scope):
        if not self.author.is_textbook and self.dice.chance(0.2):
            return self.new()
        spare = [each for each in scope if each.type == CELL and each not in self.used]
        return self.use(spare[-1]) if spare and self.dice.chance(0.7) else self.cell(scope, 0)

    def field(self, type, scope):
        if type == N and self.numbers_awaited and self.dice.chance(0.5):
            return self.dice.pick(self.numbers_awaited)
        params = scope[1 : len(self.function.params)]
        values = [each for each in params if self.universe.constructors(each.type)]
        if type == N and values and self.dice.chance(0.6):
            return self.peek(self.dice.pick(values))
        if type == N and self.dice.chance(self.faulty):
            return self.quotient(scope)
        return self.expression(type, scope, -1 if self.dice.chance(0.8) else 1)

    def passed_on(self, type, scope, depth):
        """Often what the loop has just looked into, and otherwise what it was given."""
        found = [each for each in scope[1:] if each.type == type and not each.smaller]
        if type == CELL and found:
            return self.new() if found[0] in self.used else self.use(found[0])
        if type == N and self.dice.chance(0.4):
            return self.dice.pick("001")
        if not found or self.dice.chance(0.1):
            return self.expression(type, scope, depth)
        return self.use(self.dice.pick(found[1:2] * 4 + found))


class Relay(Body):
    """Stands between a loop and its next round, and ends the loop unless its flag is set."""

    def definition(self, size):
        names = [self.author.name("p") for _ in self.function.params]
        rest, other, flag = names
        sides = self.dice.pick([[other, rest], ["nil", rest], [rest, other]])
        params = f"({', '.join(names)})"
        body = f"if {flag} then {self.group[0].name}{params} else {applied('**', sides)}"
        return f"def {self.function.name}{params} = {body}"


def define_loop(author):
    """An entry that walks a list, with something to read, a cell and a number at hand."""
    dice, universe = author.dice, author.universe
    if dice.chance(0.8):
        author.again = author.functions_left = 0
    element = dice.pick([N, NUMBERS, NUMBERS, NUMBERS, universe.any()])
    walked = ("L", element)
    if dice.chance(0.2):
        params, result = [walked, walked, N], ("**", walked, walked)
        return author.write_group([Loop, Relay], params, result, 0)
    built = dice.pick([NUMBERS, NUMBERS, NUMBERS, walked, universe.any()])
    pairs = [("**", built, built), ("&", built, built), ("**", N, built), ("**", N, N)]
    result = dice.pick(pairs) if dice.chance(0.35) else built
    styles = [Loop] * (1 + dice.chance(0.2))
    return author.write_group(styles, [walked, element, universe.cell, N], result, 0)
