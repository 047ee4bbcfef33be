"""Well-typed programs that end, with arguments to run them on.

Nothing here knows about aspects. Like a person, the generator prefers a variable that it has not
used yet, and each program has its own rate of using one again, wherever it may stand. Each also
has its own taste in constructs, so that rare combinations are common in some programs.
"""

from dataclasses import dataclass

from hypothesis import strategies

from tests.differential import aliased, sugared
from tests.differential.bodies import Body
from tests.differential.dice import Dice
from tests.differential.expressions import LEFT_OUT, NEW_OR_LEFT_OUT, Function
from tests.differential.loops import Loop, define_loop
from tests.differential.universe import (
    CELL,
    NUMBERS,
    VARIABLES,
    N,
    Universe,
    replaced,
    subtypes,
    written,
)

# Cells are named, or mostly left out. A textbook program has no cell and no signature at all.
STYLES = "named", "left out", "textbook", "aliased", "sugared"
NAMED, LEFT_OUT_CELLS, TEXTBOOK, ALIASED, SUGARED = STYLES

CONSTRUCTS = {
    "let": 3,
    "match": 5,
    "if": 1.2,
    "alias": 2,
    "call": 2,
    "nest": 0.7,
    "**": 1.5,
    "&": 1,
    "list": 0.6,
    "dispose": 2,
    "peek": 2,
}


@dataclass
class Program:
    """`fresh_source` has `new()` and `_` wherever `source` leaves a cell out.

    `results` are for the `arguments`, where the generator knows them.
    """

    source: str
    fresh_source: str
    entry: str
    arguments: list
    rolls: list
    style: str
    results: list | None = None

    def __repr__(self):
        return "\n".join([self.source, *(f"-- {self.entry} on {args}" for args in self.arguments)])


def programs(style=NAMED):
    """The Hypothesis strategy. It draws only a seed: a draw for each choice is too slow."""
    return strategies.integers(0, 2**64).map(lambda seed: generate(Dice(seed), style))


def generate(dice, style=NAMED):
    if style == ALIASED:
        source, arguments = aliased.write(dice)
        return Program(source, source, "f", arguments, dice.rolls, style)
    if style == SUGARED:
        source, arguments, results = sugared.write(dice)
        return Program(source, source, "f", arguments, dice.rolls, style, results)
    author = Author(dice, style)
    universe = author.universe
    if author.is_textbook and dice.chance(0.25):
        entry = author.define_rounds()
    elif dice.chance(0.1 if author.is_textbook else 0.3):
        entry = define_loop(author)
    else:
        params = [universe.any()]
        params += [
            dice.pick([universe.any(), params[0], N, universe.cell]) for _ in range(dice.below(3))
        ]
        entry = author.define(params, None, dice.pick([2, 3, 4, 5]))
    params = entry.params[entry.counts_down :]
    arguments = [[universe.value(type) for type in params] for _ in range(3)]
    if entry.counts_down:
        arguments = [[count, *args] for count, args in enumerate(arguments, 1)]
    text = "\n".join([*universe.declarations, *author.lines])
    fresh = text.replace(LEFT_OUT, "_").replace(NEW_OR_LEFT_OUT, "new()")
    for mark in (LEFT_OUT, NEW_OR_LEFT_OUT):
        text = text.replace(f"({mark})", "").replace(f"{mark}, ", "")
    return Program(text, fresh, entry.name, arguments, dice.rolls, style)


class Author:
    """What the bodies of one program share. A function is written when a body first wants it."""

    def __init__(self, dice, style):
        self.dice, self.is_textbook, leave_cells_out = dice, style == TEXTBOOK, style != NAMED
        self.universe = Universe(dice, NUMBERS if self.is_textbook else CELL)
        self.left_out = dice.pick([1, 1, 0.7]) if leave_cells_out else 0
        self.again = dice.pick([0.0, 0.0, 0.0, 0.05, 0.1, 0.2, 0.5])
        self.recursive = dice.pick([0.15, 0.6, 0.9])
        self.declaring = dice.pick([0, 1] if leave_cells_out else [0, 0.5, 1])
        self.taste = {name: w * dice.pick([1, 1, 0.1, 3]) for name, w in CONSTRUCTS.items()}
        self.taste["fail"] = dice.pick([0.03, 0.1, 0.1, 0.3, 1, 10])
        self.functions_left = dice.pick([0, 1, 1, 2, 3])
        if self.is_textbook:
            self.left_out, self.declaring = 1, 0
            self.again = dice.pick([0.0, 0.1, 0.2, 0.5, 1.0])
        self.functions = []
        self.lines = []
        self.names = 0

    def leaves_out(self):
        return self.is_textbook or self.dice.chance(self.left_out)

    def name(self, letter):
        self.names += 1
        return f"{letter}{self.names}"

    def helper(self, params, result, pursuing=False):
        """A new function that can be called at these types, which it may not spell out."""
        self.functions_left -= 1
        if self.dice.chance(0.35):
            parts = [part for type in params for part in subtypes(type)]
            letter = next(each for each in VARIABLES if each not in parts + subtypes(result))
            general = {self.dice.pick(parts): letter}
            params, result = [replaced(t, general) for t in params], replaced(result, general)
        # A parameter of each variable's own type, so that every type has a value in the body.
        parts = [part for type in [*params, result] for part in subtypes(type)]
        params = params + [each for each in VARIABLES if each in parts and each not in params]
        if pursuing:
            return self.write_group([Body], params, result, 0, recursive=False)
        return self.define(params, result, self.dice.pick([1, 1, 2, 3]))

    def define(self, params, result, size):
        """Write a function, or two that call each other. Its body picks a `result` of None."""
        dice, universe = self.dice, self.universe
        shrinks = universe.is_recursive(params[0])
        recursive = dice.chance(self.recursive * (1 if shrinks else 0.3))
        counts_down = recursive and (not shrinks or dice.chance(0.1))
        if recursive and result is None:
            own, other = params[0], dice.pick(params)
            results = [(8, own), (1, N), (1, universe.any()), (2, ("**", own, other))]
            result = dice.weighted([*results, (1, ("&", other, own)), (1, ("**", N, N))])
        styles = [Loop if recursive and dice.chance(0.3) else Body]
        styles *= 1 + (recursive and dice.chance(0.2))
        params = [N] * counts_down + params
        return self.write_group(styles, params, result, size, recursive, counts_down)

    def define_rounds(self):
        """A function that counts down, and carries some values from round to round."""
        dice, universe = self.dice, self.universe
        state = [universe.any() for _ in range(dice.pick([1, 2, 2, 3]))]
        result = dice.pick([N, *state])
        return self.write_group([Body], [N, *state], result, dice.pick([2, 3, 4]), counts_down=True)

    def write_group(self, styles, params, result, size, recursive=True, counts_down=False):
        """A function in each style, all of one type. Gives the first."""
        dice = self.dice
        group = [Function(self.name("f"), params, result, counts_down) for _ in styles]
        bodies = [
            style(self, each, group * recursive) for style, each in zip(styles, group, strict=True)
        ]
        self.lines += [body.definition(size) for body in bodies]
        allocates = any(body.allocates for body in bodies)
        for function in group:
            function.allocates = allocates
            if dice.chance(self.declaring):
                self.lines.append(self.signature(function))
        self.functions += group
        return group[0]

    def signature(self, function):
        dice = self.dice
        aspects = [(30, ""), (2, "^1"), (1, "^2"), (0.5, "^3")]
        params = ", ".join(written(type) + dice.weighted(aspects) for type in function.params)
        line = f"{function.name} : {params} -> {written(function.result)}"
        return line + " allocates" * function.allocates
