"""Writes the body of one generated function: its `let`s, matches and `if`s."""

from dataclasses import dataclass

from tests.differential.expressions import LEFT_OUT, Expressions, Variable
from tests.differential.universe import CELL, PAIRS, VARIABLES, N, applied

STATEMENTS = ("let", "match", "if", "alias", "dispose", "call")


@dataclass
class Goal:
    """The type of a block. If it is None, the first branch to end decides."""

    type: tuple | None
    depth: int = 2


class Body(Expressions):
    aliases_left = 1
    # The chances that a match ends in `_`, and that a pattern has another inside it.
    catch_all, nesting = 0.15, 0.25

    def definition(self, size):
        function = self.function
        scope = [Variable(self.author.name("p"), type) for type in function.params]
        goal, first = Goal(function.result), scope[0]
        if function.counts_down:
            rest = [*scope, Variable(f"({first.name} - 1)", N, smaller=True)]
            base, step = self.branches(goal, [scope, rest], size - 1)
            body = f"if {first.name} <= 0 then {base} else {step}"
        elif self.group:
            self.used.add(first)
            body = self.match(first.name, first.type, True, goal, scope, size - 1)
        elif size == 0:
            body = self.pursue(goal, scope, size)
        else:
            body = self.block(goal, scope, size)
        function.result = goal.type
        return f"def {function.name}({', '.join(each.name for each in scope)}) = {body}"

    def nested(self, type, scope, depth):
        return self.block(Goal(type, depth), scope, 1)

    def block(self, goal, scope, size):
        if size <= 0:
            goal.type = goal.type or self.some_type(scope)
            return self.expression(goal.type, scope, goal.depth)
        form = self.dice.weighted([(self.taste[name], name) for name in STATEMENTS])
        if form == "if":
            condition = self.comparison(scope, goal.depth - 1)
            yes, no = self.branches(goal, [scope, scope], size - 1)
            return f"(if {condition} then {yes} else {no})"
        subject = self.some_variable(scope)
        if form == "match" and subject.type not in [CELL, *VARIABLES] and self.dice.chance(0.85):
            name = self.use(subject)
            return self.match(name, subject.type, subject.smaller, goal, scope, size - 1)
        if form == "alias" and self.aliases_left:
            self.aliases_left -= 1
            value, type = self.alias(subject)
            variable = Variable(self.author.name("x"), type)
            return (
                f"(let {variable.name} = {value} in {self.pursue(goal, [*scope, variable], size)})"
            )
        if form == "dispose":
            value, type = self.free_inside(subject), N
        elif form == "call":
            type = self.dice.pick([N, subject.type])
            value = self.call(type, scope, 0)
        else:
            type = self.some_type(scope)
            value = self.expression(type, scope, goal.depth, plain=0.15)
        if form == "match":
            return self.match(value, type, False, goal, scope, size - 1)
        return self.let(value, type, goal, scope, size - 1)

    def let(self, value, type, goal, scope, size):
        variable = Variable(self.author.name("x"), type)
        return f"(let {variable.name} = {value} in {self.block(goal, [*scope, variable], size)})"

    def pursue(self, goal, scope, size):
        """A block that most likely starts by doing something to the newest variable."""
        subject, dice = scope[-1], self.dice
        form = dice.pick(["block", "dispose", "call", "call", "split", "split"])
        if form == "split" and subject.type[0] in PAIRS:
            sides = [Variable(self.author.name("x"), side) for side in subject.type[1:]]
            pattern, name = applied(subject.type[0], [s.name for s in sides]), self.use(subject)
            rest = self.pursue(goal, scope + sides[:: dice.pick([1, -1])], size)
            return f"(let {pattern} = {name} in {rest})"
        if form == "call" and self.author.functions_left >= 0 and subject.type != N:
            callee = self.author.helper([subject.type], N, pursuing=True)
            return self.let(
                self.apply(callee, [subject.type], N, scope, 0), N, goal, scope, size - 1
            )
        if form != "block":
            return self.let(self.free_inside(subject), N, goal, scope, size - 1)
        return self.block(goal, scope, size)

    def alias(self, variable):
        """The variable twice in a pair, or once and as if it had not been used."""
        pair = self.dice.pick([None, *PAIRS])
        if pair is None:
            return variable.name, variable.type
        return applied(pair, [self.use(variable)] * 2), (pair, variable.type, variable.type)

    def branches(self, goal, scopes, size):
        """A block for each scope. The last is the large one, and is written first."""
        before, after, blocks = self.used, set(), []
        for scope in reversed(scopes):
            self.used = set(before)
            blocks.append(self.block(goal, scope, size))
            after |= self.used
            size = self.dice.below(2) if size > 0 and self.dice.chance(0.4) else 0
        self.used = after
        return blocks[::-1]

    def match(self, scrutinee, type, smaller, goal, scope, size):
        cases = self.cases(type, smaller, 2)
        if len(cases) > 4 or (len(cases) > 1 and self.dice.chance(self.catch_all)):
            # The last case is left to `_`, which can therefore be reached.
            keep = 3 / max(len(cases), 4)
            cases = [("_", []), *(case for case in cases[-2::-1] if self.dice.chance(keep))]
            order = -1
        else:
            order = 1
        bodies = self.branches(goal, [scope + variables for _, variables in cases], size)
        arms = [f"{pattern} => {body}" for (pattern, _), body in zip(cases, bodies, strict=True)]
        return f"(match {scrutinee} with {' | '.join(arms[::order])})"

    def cases(self, type, smaller, depth):
        """Patterns with their variables: each can be reached, and together they cover the type."""
        if type == N:
            numbers = self.dice.pick([[0], [1], [0, 1, 2], [-1, 3], [1, 2, 3, 4, 6]])
            return [*((str(number), []) for number in numbers), self.binder(N, False)]
        cases = []
        for name, in_cell, fields in self.universe.constructors(type):
            parts = [[self.binder(field, smaller)] for field in fields]
            if fields and depth > 0 and self.dice.chance(self.nesting):
                nested = self.dice.below(len(fields))
                parts[nested] = self.cases(fields[nested], smaller, depth - 1)
            if in_cell:
                left_out = self.author.leaves_out()
                parts.insert(0, [(LEFT_OUT, []) if left_out else self.binder(CELL, False)])
            for index in range(max(map(len, parts), default=1)):
                chosen = [part[index % len(part)] for part in parts]
                variables = [variable for _, bound in chosen for variable in bound]
                cases.append((applied(name, [text for text, _ in chosen]), variables))
        return cases or [self.binder(type, False)]

    def binder(self, type, smaller):
        if type[0] in PAIRS and self.dice.chance(0.3):
            (left, ones), (right, others) = (self.binder(side, smaller) for side in type[1:])
            return applied(type[0], [left, right]), ones + others
        if self.dice.chance(0.04):
            return "_", []
        name = self.author.name("d" if type == CELL else "x")
        return name, [Variable(name, type, smaller and type == self.function.params[0])]
