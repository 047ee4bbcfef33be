"""Writes the body of one generated function."""

from dataclasses import dataclass

from tests.differential.universe import (
    CELL,
    EXTREMES,
    PAIRS,
    VARIABLES,
    N,
    applied,
    fits,
    replaced,
    subtypes,
)

# Stand where a pattern and an expression leave a cell out, until the text is finished.
LEFT_OUT, NEW_OR_LEFT_OUT = "‹", "›"
LARGEST_TYPE = 14
STATEMENTS = ("let", "match", "if", "alias")
INTEREST = {N: 0.15, CELL: 0.2}


@dataclass
class Function:
    name: str
    params: list
    result: tuple | None
    counts_down: bool
    allocates: bool = False


@dataclass(frozen=True)
class Variable:
    """A `smaller` one is a proper part of the first parameter: recursion on it ends."""

    name: str
    type: tuple
    smaller: bool = False


@dataclass
class Goal:
    """The type of a block. If it is None, the first branch to end decides."""

    type: tuple | None
    depth: int = 2


class Body:
    """A scope is a list of variables, the newest last. `used` follows one path through the body."""

    def __init__(self, author, function, group):
        self.author, self.function, self.group = author, function, group
        self.dice, self.universe, self.taste = author.dice, author.universe, author.taste
        self.used = set()
        self.allocates = False
        self.fuel = 30
        self.aliases_left = 1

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
            body = self.match(first.name, first.type, True, goal, scope, size - 2)
        else:
            body = self.block(goal, scope, size)
        function.result = goal.type
        return f"def {function.name}({', '.join(each.name for each in scope)}) = {body}"

    # Choosing among the variables.

    def candidates(self, scope):
        """The variables that are not used yet, or now and then all. Numbers are never used up."""
        if self.dice.chance(self.author.again):
            return scope
        return [each for each in scope if each not in self.used or each.type == N]

    def has_spare_cell(self, scope):
        return any(each.type == CELL and each not in self.used for each in scope)

    def some_variable(self, scope):
        """Most likely a new and unused one that is more than a number."""
        ages = enumerate(self.candidates(scope) or scope)
        return self.dice.weighted([(INTEREST.get(v.type, 1) * 1.4**age, v) for age, v in ages])

    def some_type(self, scope):
        """One that can be made from what is at hand."""
        one, other = (self.some_variable(scope).type for _ in range(2))
        recurs = any(each.smaller and each not in self.used for each in scope)
        type = self.dice.weighted(
            [
                (3, one),
                (1 + 6 * self.has_spare_cell(scope), self.universe.any()),
                (1, N),
                (6 * recurs, self.function.result),
                *((self.taste[pair], (pair, one, other)) for pair in PAIRS),
                (self.taste["list"], ("L", one)),
            ]
        )
        return type if len(subtypes(type)) <= LARGEST_TYPE else one

    def use(self, variable):
        self.used.add(variable)
        return variable.name

    # Blocks: `let`, `match` and `if`.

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
            size += 1
            value, type = self.alias(subject)
        else:
            type = self.some_type(scope)
            value = self.expression(type, scope, goal.depth, plain=0.15)
        if form == "match":
            return self.match(value, type, False, goal, scope, size - 1)
        variable = Variable(self.author.name("x"), type)
        rest = self.block(goal, [*scope, variable], size - 1)
        return f"(let {variable.name} = {value} in {rest})"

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
        if len(cases) > 4 or (len(cases) > 1 and self.dice.chance(0.15)):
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
            if fields and depth > 0 and self.dice.chance(0.25):
                nested = self.dice.below(len(fields))
                parts[nested] = self.cases(fields[nested], smaller, depth - 1)
            if in_cell:
                left_out = self.dice.chance(self.author.left_out)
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

    # Expressions.

    def expression(self, type, scope, depth, plain=1.0):
        """`plain` is the wish for a variable by itself."""
        self.fuel -= 1
        depth = depth if self.fuel > 0 else min(depth, 0)
        options = []
        for age, each in enumerate(self.candidates(scope)):
            if each.type == type:
                wish = 2 if type == N else 8 if depth > 1 else 16
                options.append((wish * plain * 1.1**age, (self.use, each)))
            elif each.type[0] == "&" and type in each.type[1:]:
                options.append((3, (self.project, each, type)))
            if each.smaller and type == self.function.result and depth >= 0:
                wish = 0.3 if each in self.used else 12 if depth > 1 else 60
                options.append((wish, (self.recur, each, scope, depth - 1)))
        spare_cell = self.has_spare_cell(scope)
        if type in VARIABLES:
            options.append(
                (
                    0.01 if options else 8,
                    (self.use, next(each for each in scope if each.type == type)),
                )
            )
        elif type == CELL:
            options.append((0.3, (self.new,)))
        elif type == N:
            options.append((3, (self.number, scope, depth - 1)))
            if spare_cell:
                options.append((self.taste["dispose"], (self.dispose, scope)))
        else:
            eager = (spare_cell or self.author.left_out or type[0] in PAIRS) and depth >= 0
            wish = (40 if depth > 1 else 4) if eager else 2
            options.append((wish, (self.construct, type, scope, depth - 1, eager)))
        if depth > 0:
            if self.author.functions_left > 0 or self.author.functions:
                wish = self.taste["call"] * depth * (0.3 if type == CELL else 1)
                options.append((wish, (self.call, type, scope, depth - 1)))
            options.append((self.taste["nest"] * depth / 2, (self.nested, type, scope, depth - 1)))
        write, *args = self.dice.weighted(options)
        return write(*args)

    def nested(self, type, scope, depth):
        return self.block(Goal(type, depth), scope, 1)

    def project(self, pair, type):
        sides = [
            name for name, side in zip(("fst", "snd"), pair.type[1:], strict=True) if side == type
        ]
        return f"{self.dice.pick(sides)}({self.use(pair)})"

    def new(self):
        self.allocates = True
        return "new()"

    def dispose(self, scope):
        return f"dispose({self.expression(CELL, scope, 0)})"

    def number(self, scope, depth):
        dice = self.dice
        if depth < 0 or dice.chance(0.3):
            extreme = dice.chance(self.taste["fail"] / 10)
            return str(dice.pick(EXTREMES) if extreme else dice.below(5))
        if dice.chance(0.15):
            return f"({self.comparison(scope, depth)})"
        operators = [(4, "+"), (2, "-"), (1, "*"), *((self.taste["fail"] * 2, op) for op in "/%")]
        left = self.expression(N, scope, depth)
        return f"({left} {dice.weighted(operators)} {self.expression(N, scope, depth)})"

    def comparison(self, scope, depth):
        operator = self.dice.pick(["<", "<=", "==", "!=", ">", ">=", "&&", "||"])
        text = f" {operator} ".join(self.expression(N, scope, depth) for _ in range(2))
        return f"not ({text})" if self.dice.chance(0.1) else text

    def construct(self, type, scope, depth, eager):
        first, *others = self.universe.constructors(type)
        chosen = first
        if others and depth >= -1 and self.dice.chance(0.9 if eager else 0.3):
            chosen = self.dice.pick(others)
        parts = []
        if chosen.in_cell and self.dice.chance(self.author.left_out):
            self.allocates = True
            parts.append(NEW_OR_LEFT_OUT)
        elif chosen.in_cell:
            parts.append(self.expression(CELL, scope, min(depth, 0)))
        # Pairs don't count as depth, so that their sides can be what a whole result could.
        depth += type[0] in PAIRS and depth > 0 and self.dice.chance(0.4)
        parts += [self.expression(field, scope, depth) for field in chosen.fields]
        return applied(chosen.name, parts)

    def recur(self, smaller, scope, depth):
        args = [self.use(smaller)]
        args += [self.expression(type, scope, depth) for type in self.function.params[1:]]
        return f"{self.dice.pick(self.group).name}({', '.join(args)})"

    def call(self, type, scope, depth):
        author, dice = self.author, self.dice
        known = [each for each in author.functions if fits(each.result, type, {})]
        bindings = {}
        if known and (author.functions_left <= 0 or dice.chance(0.5)):
            callee = dice.pick(known)
        elif author.functions_left > 0:
            params = [self.some_variable(scope).type for _ in range(dice.pick([1, 1, 2, 2, 3]))]
            params = params[:1] * dice.chance(0.25) + params
            callee = author.helper(params, type)
            for general, param in zip(callee.params[callee.counts_down :], params, strict=False):
                fits(general, param, bindings)
        else:
            return self.expression(type, scope, depth)
        fits(callee.result, type, bindings)
        for variable in VARIABLES:
            if variable in callee.params and variable not in bindings:
                bindings[variable] = self.some_variable(scope).type
        args = [self.expression(replaced(param, bindings), scope, depth) for param in callee.params]
        first = callee.counts_down
        if callee.params[first : first + 1] == callee.params[first + 1 : first + 2]:
            args[first + 1] = args[first + dice.chance(0.6)]
        if callee.counts_down:
            args[0] = f"{args[0]} % 4"
        self.allocates |= callee.allocates
        return f"{callee.name}({', '.join(args)})"
