"""Writes the expressions in the body of one generated function."""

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
COMPARISONS = ("<", "<=", "==", "!=", ">", ">=")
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


class Expressions:
    """A scope is a list of variables, the newest last. `used` follows one path through the body."""

    def __init__(self, author, function, group):
        self.author, self.function, self.group = author, function, group
        self.dice, self.universe, self.taste = author.dice, author.universe, author.taste
        self.used = set()
        self.allocates = False
        self.fuel = 30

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
            parameter = next(each for each in scope if each.type == type)
            options.append((0.01 if options else 8, (self.use, parameter)))
        elif type == CELL:
            options.append((0.3, (self.new,)))
        elif type == N:
            options.append((3, (self.number, scope, depth - 1)))
            for each in scope:
                if each not in self.used and 0 < len(self.universe.constructors(each.type)) < 5:
                    wish = self.taste["peek"] * (0.2 if each.smaller else 1)
                    options.append((wish, (self.peek, each)))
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
        """A block as an operand."""
        raise NotImplementedError

    def project(self, pair, type):
        sides = [
            name for name, side in zip(("fst", "snd"), pair.type[1:], strict=True) if side == type
        ]
        return f"{self.dice.pick(sides)}({self.use(pair)})"

    def cell(self, scope, depth):
        if self.author.leaves_out():
            self.allocates = True
            return NEW_OR_LEFT_OUT
        return self.expression(CELL, scope, depth)

    def peek(self, variable):
        """A number from the top of a value. Only to look at a variable doesn't use it up."""
        arms = []
        for name, in_cell, fields in self.universe.constructors(variable.type):
            parts = ["_"] * (in_cell + len(fields))
            if N in fields:
                parts[in_cell + fields.index(N)] = "n"
            arms.append(f"{applied(name, parts)} => {'n' if N in fields else len(arms)}")
        return f"(match {variable.name} with {' | '.join(arms)})"

    def free_inside(self, variable):
        """Disposes of one cell of the value, if it has one near its top."""
        if self.author.is_textbook:
            return (
                self.peek(variable)
                if 0 < len(self.universe.constructors(variable.type)) < 5
                else "0"
            )
        pattern, can_fail = self.way_to_cell(variable.type, 3)
        if pattern is None:
            return "0"
        return f"(match {self.use(variable)} with {pattern} => dispose(c){' | _ => 0' * can_fail})"

    def way_to_cell(self, type, depth):
        """A pattern that names a cell `c`, or None, and whether some value doesn't match it."""
        constructors = self.universe.constructors(type)
        if type == CELL or not constructors or not depth:
            return "c" if type == CELL else None, False
        name, in_cell, fields = self.dice.pick(constructors[1:] or constructors)
        types = [CELL] * in_cell + list(fields)
        at = self.dice.below(len(types)) if not in_cell or self.dice.chance(0.2) else 0
        inner, can_fail = self.way_to_cell(types[at], depth - 1) if types else (None, False)
        parts = [inner if position == at else "_" for position in range(len(types))]
        return inner and applied(name, parts), can_fail or len(constructors) > 1

    def new(self):
        self.allocates = True
        return "new()"

    def dispose(self, scope):
        return f"dispose({self.expression(CELL, scope, 0)})"

    def number(self, scope, depth):
        dice = self.dice
        if depth < 0 or dice.chance(0.3):
            extreme = dice.chance(min(self.taste["fail"] / 10, 0.2))
            return str(dice.pick(EXTREMES) if extreme else dice.below(5))
        if dice.chance(0.15):
            return f"({self.comparison(scope, depth)})"
        operators = [(4, "+"), (2, "-"), (1, "*"), *((self.taste["fail"] * 2, op) for op in "/%")]
        left = self.expression(N, scope, depth)
        return f"({left} {dice.weighted(operators)} {self.expression(N, scope, depth)})"

    def comparison(self, scope, depth):
        dice = self.dice
        numbers = [each.name for each in scope if each.type == N]
        if numbers and self.dice.chance(0.6):
            # The same few tests come again and again, so some have a known answer.
            sides = [numbers[0], self.dice.pick(["1", "1", numbers[-1]])]
            sides = sides[:: self.dice.pick([1, 1, -1])]
        else:
            sides = [self.expression(N, scope, depth) for _ in range(2)]
        text = f" {dice.pick(COMPARISONS)} ".join(sides)
        if depth >= 0 and dice.chance(0.4):
            again = sides[0] in numbers and sides[1] in [*numbers, "1"]
            second = (
                f" {dice.pick(COMPARISONS)} ".join(sides)
                if again
                else self.comparison(scope, depth - 1)
            )
            text = f"{text} {dice.pick(['&&', '||'])} {second}"
        return f"not ({text})" if self.dice.chance(0.1) else text

    def construct(self, type, scope, depth, eager):
        first, *others = self.universe.constructors(type)
        chosen = first
        if others and depth >= -1 and self.dice.chance(0.9 if eager else 0.3):
            chosen = self.dice.pick(others)
        parts = [self.cell(scope, min(depth, 0))] if chosen.in_cell else []
        # Pairs don't count as depth, so that their sides can be what a whole result could.
        depth += type[0] in PAIRS and depth > 0 and self.dice.chance(0.4)
        parts += [self.expression(field, scope, depth) for field in chosen.fields]
        return applied(chosen.name, parts)

    def recur(self, smaller, scope, depth):
        args = [self.use(smaller)]
        args += [self.passed_on(type, scope, depth) for type in self.function.params[1:]]
        return f"{self.dice.pick([*self.group, self.group[-1]]).name}({', '.join(args)})"

    def passed_on(self, type, scope, depth):
        return self.expression(type, scope, depth)

    def call(self, type, scope, depth):
        author, dice = self.author, self.dice
        known = [each for each in author.functions if fits(each.result, type, {})]
        if known and (author.functions_left <= 0 or dice.chance(0.5)):
            return self.apply(dice.pick(known), [], type, scope, depth)
        if author.functions_left <= 0:
            return self.expression(type, scope, depth)
        params = [self.some_variable(scope).type for _ in range(dice.pick([1, 1, 2, 2, 3]))]
        params = params[:1] * dice.chance(0.25) + params
        return self.apply(author.helper(params, type), params, type, scope, depth)

    def apply(self, callee, params, type, scope, depth):
        """A call that gives `type`, and whose first arguments have the types `params`."""
        dice, bindings = self.dice, {}
        for general, param in zip(callee.params[callee.counts_down :], params, strict=False):
            fits(general, param, bindings)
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
