"""Writes the expressions of systems programs."""

from tests.differential.systems import numbers, shapes
from tests.differential.systems.habits import Habits, paths
from tests.differential.systems.numbers import FLOATS, WIDTHS
from tests.differential.systems.shapes import (
    ARRAY,
    BYTES,
    LIST,
    OPTION,
    PAIR,
    RECORDS,
    VECTOR,
    N,
    has_array,
    has_cells,
    is_number,
    kind,
)
from tests.differential.systems.tree import ABSENT, Node, binary, constant, length, library, test

ZERO, ONE, TWO = (constant(N, number) for number in range(3))


class Values(Habits):
    """An expression that must `own` its value shares nothing. Any other pins what it shares."""

    def __init__(self, program):
        super().__init__(program)
        # Arrays' places, each with an expression that is probably in range for it.
        self.indices = []
        # A place that is about to be assigned, so that its old value can be given away.
        self.offer = None

    def expr(self, type, depth, own=True):
        count = len(self.pinned)
        node = self.at_hand(type, depth, own) or self.compound(type, depth - 1, own)
        if own or not has_cells(type):
            del self.pinned[count:]
        return node

    def read(self, type, depth):
        return self.expr(type, depth, own=False)

    def at_hand(self, type, depth, own):
        dice = self.dice
        if self.offer and self.offer[1].type == type and self.offer[2] == self.level:
            (variable, place, _), is_free = self.offer, self.is_free(self.offer[0])
            if is_free and dice.chance(0.8) and depth < 2:
                self.offer = None
                self.move(variable)
                return place
        shares = not has_array(type) and dice.chance(self.program.sharing)
        copies = own and has_cells(type) and not shares and not self.slips()
        if not dice.chance(0.9 if depth <= 0 else 0.25 if copies or is_number(type) else 0.7):
            return None
        if copies and dice.chance(0.6) and (found := self.place(self.movable(), type, ends=True)):
            self.move(found[0])
            return found[1]
        if not (found := self.place(self.alive(), type, depth)):
            return None
        self.pin(found[0])
        return library("copy", type, found[1]) if copies else found[1]

    def place(self, variables, type=None, depth=0, ends=None):
        """A variable, and a place in it. With `ends`, it is no part of an array's element."""
        options = [
            (_likelihood(steps, depth), (variable, steps))
            for variable in variables
            for steps, end in paths(variable.type)
            if (end == type or type is None or (callable(type) and type(end)))
            and not (ends and "index" in steps)
        ]
        if not options:
            return None
        variable, steps = self.dice.weighted(options)
        node = variable.node
        with self.statement():
            self.pin(variable)
            for step in steps:
                node = self.step(node, step, depth)
        return variable, node

    def step(self, node, step, depth):
        if step == "index":
            return Node("index", node.type[1], (node, self.index(node, depth)))
        if step == "view":
            return Node("view", node.type, (node, *self.bounds(node, depth)))
        return Node("field", RECORDS[node.type][step], (node,), step)

    def index(self, array, depth=0, size=None):
        dice, size = self.dice, size or length(array)
        if (known := [i for its, i in self.indices if its == array]) and dice.chance(0.8):
            return dice.pick(known)
        form = dice.weighted([(3, "small"), (1, "last"), (3, "reduced"), (0.4, "any")])
        if form == "small" or depth < -1 or not _is_place(array):
            return constant(N, dice.below(2))
        if form == "last":
            return binary("-", size, ONE)
        number = self.expr(N, depth - 1 + dice.chance(0.1))
        return number if form == "any" else binary("%", binary("&&&", number, constant(N, 7)), size)

    def bounds(self, array, depth=0):
        if not _is_place(array):
            return self.dice.pick([(ONE, ABSENT), (ABSENT, ONE), (ZERO, TWO)])
        size, cut = length(array), self.index(array, min(depth, 0))
        half, last = binary("/", size, TWO), binary("-", size, ONE)
        ways = [(ONE, ABSENT), (ABSENT, cut), (cut, ABSENT), (ABSENT, half), (half, ABSENT)]
        ways += [(ABSENT, last), (ZERO, size), (cut, binary("+", cut, ONE)), (ONE, last)]
        return self.dice.pick(ways)

    def compound(self, type, depth, own):
        if depth < 0:
            return self.literal(type, depth, own)
        forms = [(1, self.literal), (0.7, self.choice), (0.5, self.nested), (0.4, self.matching)]
        forms += [(0.8, self.call), (0.4, self.fold), (0.3, self.element), (1, self.apply)]
        if is_number(type):
            forms += [(6, self.arithmetic), (1.5, self.convert)]
            forms += [(1.5, self.condition), (1, self.size)] * (type == N)
        elif kind(type) == ARRAY:
            forms += [(1, self.build), (5, self.array)]
        elif kind(type) != VECTOR:
            forms += [(5, self.build), (1.5 * (kind(type) == LIST), self.listed)]
        return self.program.choose(forms)(type, depth, own) or self.literal(type, depth, own)

    def literal(self, type, *_):
        return constant(type, () if kind(type) == VECTOR else shapes.any_value(self.dice, type, 4))

    def arithmetic(self, type, depth, _):
        dice, left = self.dice, self.expr(type, depth)
        if dice.chance(0.08):
            return Node("unary", type, (left,), "-" if type[0] in "NIF" else "~~~")
        if type not in FLOATS and dice.chance(0.15):
            count = self.expr(N, 0) if dice.chance(0.3) else constant(N, dice.below(WIDTHS[type]))
            return binary(dice.pick(list(numbers.SHIFTS)), left, count)
        wraps = type not in FLOATS and dice.chance(0.25 if type == N else 0.7)
        name = dice.pick(list(numbers.WRAPPING) if wraps else "+++--**/%")
        return binary(name, left, self.expr(type, depth))

    def convert(self, type, depth, _):
        value = self.expr(self.program.any_type(is_number), depth)
        # The type of a bare literal would be the target's.
        value = binary("+", value, ZERO) if value.form == "literal" and value.type == N else value
        wraps = {type, value.type}.isdisjoint(FLOATS) and self.dice.chance(0.7)
        return Node("convert", type, (value,), "as%" if wraps else "as")

    def condition(self, _=N, depth=1, own=True):
        dice = self.dice
        if depth > 0 and dice.chance(0.2):
            sides = self.condition(N, depth - 1), self.condition(N, depth - 1)
            return Node("logic", N, sides, dice.pick(["&&", "||"]))
        type = self.program.any_type(is_number if dice.chance(0.8) else _is_comparable)
        with self.statement():
            sides = self.read(type, depth - 1), self.read(type, depth)
        return test(dice.pick(list(numbers.TESTS)), *sides)

    def size(self, _, depth, own):
        type = self.program.any_type(lambda each: kind(each) in (ARRAY, VECTOR))
        return library("len" if kind(type) == ARRAY else "vector.size", N, self.read(type, depth))

    def element(self, type, depth, own):
        if shapes.has_vector(type):
            return None
        if (VECTOR, type) in self.program.palette and self.dice.chance(0.7):
            vector = self.read((VECTOR, type), 0)
            index = self.index(vector, size=library("vector.size", N, vector))
            found = library("vector.get", type, vector, index)
        else:
            found = self.step(self.read((ARRAY, type), depth), "index", 0)
        return library("copy", type, found) if own and has_cells(type) else found

    def build(self, type, depth, own):
        types = shapes.members(type)
        if kind(type) in (ARRAY, LIST):
            types = types * (1 + self.dice.below(3)) if kind(type) == ARRAY else [*types, type]
        parts = tuple(self.expr(each, depth, own or kind(type) == ARRAY) for each in types)
        form = {ARRAY: "array", LIST: "cons", PAIR: "pair"}.get(kind(type), "construct")
        return Node(form, type, parts, type.lower() if type in RECORDS else "some")

    def listed(self, type, depth, _):
        return library("array.to_list", type, self.expr((ARRAY, type[1]), depth))

    def count(self):
        if self.dice.chance(0.5):
            return constant(N, 2 + self.dice.below(3))
        return binary("+", binary("&&&", self.expr(N, 0), constant(N, 3)), ONE)

    def array(self, type, depth, own):
        dice, element = self.dice, type[1]
        name = dice.pick(
            ["make", "make", "init", "map", "map", "set", "append", "from_list", "view"]
        )
        match name:
            case "make":
                args = self.count(), self.read(element, depth)
            case "init":
                args = self.count(), self.closure([(N, True)], element, depth)
            case "map":
                old = self.program.any_type(lambda each: kind(each) == ARRAY)
                old, owns = dice.pick([type, old]), dice.chance(0.6)
                args = self.expr(old, depth, owns), self.closure([(old[1], owns)], element, depth)
            case "set":
                args = self.expr(type, depth), ZERO, self.expr(element, depth)
            case "append":
                args = self.expr(type, depth), self.expr(type, depth)
            case "from_list":
                args = (self.expr((LIST, element), depth),)
            case "view":
                array = self.expr(type, depth, own)
                return Node("view", type, (array, *self.bounds(ABSENT)))
        return library(f"array.{name}", type, *args)

    def fold(self, type, depth, _):
        over = self.program.any_type(lambda each: kind(each) == ARRAY)
        array, first = self.read(over, depth), self.expr(type, depth)
        step = self.closure([(type, True), (over[1], False)], type, depth + 1)
        return library("array.fold", type, array, first, step)

    def closure(self, params, result, depth):
        """`params` are types, each with whether the closure owns its argument."""
        outer = self.closure_level, self.loops, self.result
        self.closure_level, self.loops, self.result = self.level + 1, 0, None
        with self.inner_scope(levels=1):
            named = [self.declare(type, is_writable=owns, is_owned=owns) for type, owns in params]
            body = self.expr(result, depth)
        self.closure_level, self.loops, self.result = outer
        detail = tuple((each.name, each.type) for each in named)
        return Node("fn", ("fn", result), (body,), detail)

    def apply(self, type, depth, _):
        if not (closures := [each for each in self.alive() if each.type == ("fn", type)]):
            return None
        self.pin(closure := self.dice.pick(closures))
        return Node("apply", type, (self.expr(N, depth),), closure.name)

    def choice(self, type, depth, own):
        condition = self.condition(N, depth)
        sides = [self.expr(type, depth, own)]
        sides.insert(self.dice.below(2), self.jump(0.3) or self.expr(type, depth, own))
        return Node("if", type, (condition, *sides))

    def matching(self, type, depth, own, arm=None):
        dice, arm = self.dice, arm or (lambda: self.expr(type, depth, own))
        over = self.program.any_type(lambda t: kind(t) in (LIST, OPTION) or t in (N, "U8", BYTES))
        count, owns = len(self.pinned), dice.chance(0.3)
        scrutinee = self.expr(over, depth - 1, owns)
        lenders = self.pinned[count:]
        del self.pinned[count:]
        first = arm()
        if kind(over) not in (LIST, OPTION):
            value = shapes.any_value(dice, over, 2)
            text = "".join(f"\\x{byte:02x}" for byte in value) if over == BYTES else None
            pattern = str(value) if text is None else f'"{text}"'
            return Node("switch", type, (scrutinee, first, arm()), (pattern, value))
        with self.inner_scope():
            types = [over[1], over][: 1 + (kind(over) == LIST)]
            names = tuple(self.bind(each, owns, lenders).name for each in types)
            form = "uncons" if kind(over) == LIST else "unwrap"
            return Node(form, type, (scrutinee, first, arm()), names)

    def bind(self, type, owns, lenders):
        if owns or not has_cells(type):
            return self.declare(type)
        return self.declare(type, is_writable=False, is_owned=False, lenders=tuple(lenders))

    def digest(self, node):
        """An N that depends on most of the value."""
        type = node.type
        if type in FLOATS:
            return binary("+", *(test("<", node, constant(type, at)) for at in (1.0, 2.5)))
        if is_number(type):
            return node if type == N else Node("convert", N, (node,), "as%")
        if type in RECORDS:
            return self.digest(self.step(node, self.dice.pick(list(RECORDS[type])), 0))
        if kind(type) == VECTOR:
            return library("vector.size", N, node)
        if kind(type) != ARRAY:
            return test("<", node, self.literal(type))
        with self.inner_scope():
            total, item = self.declare(N), self.declare(type[1])
        params = (total.name, N), (item.name, item.type)
        step = Node("fn", ("fn", N), (mixed(total.node, self.digest(item.node)),), params)
        return library("array.fold", N, node, ZERO, step)


def mixed(total, number):
    return binary("+%", binary("*%", total, constant(N, 31)), number)


def _likelihood(steps, depth):
    rarity = 0.1 if "view" in steps[:-1] else 0.5 if "view" in steps else 1
    return rarity * (0.3 if depth < 0 else 1) ** len(steps)


def _is_place(node):
    if node.form in ("index", "view", "field"):
        return _is_place(node.parts[0])
    return node.form == "variable"


def _is_comparable(type):
    return not shapes.has_vector(type)
