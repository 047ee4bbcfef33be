"""The types of one generated program, and values of them. A type is a name and its arguments."""

from typing import NamedTuple

from lfpl.values.data import DIAMOND, Data

N, CELL, PARAMETER = ("N",), ("<>",), ("P",)
VARIABLES = [(letter,) for letter in "ABCEFGHIJK"]
PAIRS = ("**", "&")
NUMBERS = ("L", N)
EXTREMES = (2**63 - 1, -(2**63), 2**62, 2**32, 2**31, -(2**31) - 1, 70_000, -1)


class Constructor(NamedTuple):
    name: str
    in_cell: bool
    fields: tuple


def written(type):
    name, *args = type
    if name in PAIRS:
        return f"({written(args[0])} {name} {written(args[1])})"
    return f"{name}({', '.join(map(written, args))})" if args else name


def replaced(type, replacements):
    if type in replacements:
        return replacements[type]
    return (type[0], *[replaced(arg, replacements) for arg in type[1:]])


def subtypes(type):
    return [type, *(part for arg in type[1:] for part in subtypes(arg))]


def fits(general, type, bindings):
    """Whether `type` is an instance of `general`, given and adding to `bindings`."""
    if general in VARIABLES:
        return bindings.setdefault(general, type) == type
    pairs = zip(general[1:], type[1:], strict=False)
    return general[0] == type[0] and all(fits(one, other, bindings) for one, other in pairs)


class Universe:
    """A few types, so that values of the same type meet often."""

    def __init__(self, dice, cell=CELL):
        """`cell` stands wherever a type may have a bare cell."""
        self.dice, self.cell = dice, cell
        tree = ("T", PARAMETER)
        # The first constructor of each type does not contain the type itself.
        self.datatypes = {
            "L": [
                Constructor("nil", False, ()),
                Constructor("cons", True, (PARAMETER, ("L", PARAMETER))),
            ],
            "T": [
                Constructor("leaf", True, (PARAMETER,)),
                Constructor("node", True, (PARAMETER, tree, tree)),
            ],
        }
        self.declarations = []
        self.types = []
        for _ in range(dice.pick([1, 1, 2, 2, 3])):
            self.types.append(self.invent())

    def any(self):
        return self.dice.pick(self.types)

    def invent(self):
        dice = self.dice
        one, other = (dice.pick([NUMBERS, *self.types]) for _ in range(2))
        element = dice.weighted([(6, N), (3, one), (1, self.cell), (1, (dice.pick(PAIRS), N, N))])
        kinds = [(6, ("L", element)), (2, ("T", element)), (1, (dice.pick(PAIRS), one, other))]
        return dice.weighted([*kinds, (4, None)]) or self.declare(element, one)

    def declare(self, element, other):
        dice = self.dice
        name = f"Data{len(self.declarations)}"
        own = (name, PARAMETER) if dice.chance(0.4) else (name,)
        plain = [N, N, N, *own[1:], *own[1:], other, self.cell, (dice.pick(PAIRS), N, element)]
        recursive = [own, own, own, ("&", own, own), ("L", own)]
        in_cells = dice.pick([0.7, 0.9, 0.0])
        constructors = []
        for number in range(dice.weighted([(5, 2), (5, 3), (1, 1), (2, 4), (0.7, 12)])):
            in_cell = dice.chance(in_cells)
            fields = [dice.pick(plain) for _ in range(dice.below(3))]
            if in_cell and number and dice.chance(0.8):
                fields.insert(dice.below(len(fields) + 1), dice.pick(recursive))
            if fields[:1] == [CELL] and not in_cell:
                fields.insert(0, N)
            constructors.append(Constructor(f"k{name[4:]}_{number}", in_cell, tuple(fields)))
        self.datatypes[name] = constructors
        shown = [
            applied(each.name, ["<>"] * each.in_cell + [written(field) for field in each.fields])
            for each in constructors
        ]
        self.declarations.append(f"type {written(own)} = {' | '.join(shown)}")
        return replaced(own, {PARAMETER: element})

    def constructors(self, type):
        if type[0] in PAIRS:
            return [Constructor(type[0], False, type[1:])]
        given = {PARAMETER: type[1]} if type[1:] else {}
        return [
            Constructor(name, in_cell, tuple([replaced(field, given) for field in fields]))
            for name, in_cell, fields in self.datatypes.get(type[0], ())
        ]

    def is_recursive(self, type):
        return any(type in each.fields for each in self.constructors(type))

    def value(self, type, depth=3):
        """A Python value. Most are not empty, since empty ones can't share."""
        dice = self.dice
        if type == N:
            return (
                dice.pick(EXTREMES)
                if dice.chance(0.01)
                else dice.pick([0, 1, 1, 2, 3, -1, dice.below(100)])
            )
        if type == CELL:
            return DIAMOND
        if type[0] == "L":
            length = dice.pick([1, 2, 2, 3, 3, 4, 0]) if depth > 0 else 0
            return [self.value(type[1], depth - 1) for _ in range(min(length, depth + 1))]
        if type[0] in PAIRS:
            return tuple([self.value(side, depth) for side in type[1:]])
        first, *others = self.constructors(type)
        chosen = dice.pick(others) if others and depth > 0 and dice.chance(0.8) else first
        return Data(chosen.name, *[self.value(field, depth - 1) for field in chosen.fields])


def applied(name, parts):
    """A constructor and its parts, as an expression, a pattern or a declaration."""
    if name in PAIRS:
        return f"({parts[0]}{' ** ' if name == '**' else ', '}{parts[1]})"
    return f"{name}({', '.join(parts)})" if parts else name
