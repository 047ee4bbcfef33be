"""Writes the statements and the functions of systems programs."""

from functools import partial

from tests.differential.systems import shapes
from tests.differential.systems.shapes import (
    ARRAY,
    BYTES,
    LIST,
    OPTION,
    PAIR,
    UNIT,
    VECTOR,
    N,
    has_cells,
    kind,
)
from tests.differential.systems.tree import (
    ABSENT,
    NOTHING,
    Definition,
    Node,
    Param,
    assign,
    binary,
    block,
    constant,
    length,
    let,
    nodes,
    test,
)
from tests.differential.systems.values import ONE, TWO, ZERO, Values, mixed

# How a function takes an argument.
READS, OWNS, MUT = "reads", "owns", "mut"


def _is_array(type):
    return kind(type) == ARRAY


def _mut(place):
    return Node("mut", place.type, (place,))


class Body(Values):
    """Writes one function. `result` writes what a `return` gives, where one may stand."""

    def __init__(self, program):
        super().__init__(program)
        self.loops, self.result = 0, None
        # The variable into which others are digested, so that they are seen.
        self.log = None

    def param(self, type, mode):
        owns = mode == OWNS or not has_cells(type)
        variable = self.declare(type, is_writable=owns or mode == MUT, is_owned=mode == OWNS)
        return Param(variable.name, type, mode == MUT)

    def statements(self, depth, most=3):
        start = len(self.scope)
        found = [s for _ in range(1 + self.dice.below(most)) for s in self.any_statement(depth)]
        return found + self.observations(self.scope[start:])

    def observations(self, variables):
        if not self.log or self.log.level < self.closure_level:
            return []
        seen = [v for v in variables if v not in self.dead and kind(v.type) != "fn"]
        log, seen = self.log.node, [each for each in seen if self.dice.chance(0.5)]
        return [assign(log, mixed(log, self.digest(each.node))) for each in seen]

    def block(self, depth, most=3):
        with self.inner_scope():
            return block(*self.statements(depth, most))

    def nested(self, type, depth, own):
        with self.inner_scope():
            return block(*self.statements(depth, 2), self.expr(type, depth, own))

    def any_statement(self, depth):
        forms = [(3, self.let), (7, self.assign), (1.5, self.update), (2.5, self.mutate)]
        forms += [(1, self.shift), (1.5, self.leave), (0.3, self.let_closure), (0.1, self.check)]
        forms += [(0.7, self.exchange)]
        if depth > 0:
            forms += [(2, self.branch), (5, self.loop), (3, self.call_statement), (0.8, self.cases)]
        with self.statement():
            found = self.program.choose(forms)(depth) or self.let(depth)
        return found if isinstance(found, list) else [found]

    def let(self, depth):
        type, owns, count = self.program.any_type(), self.dice.chance(0.7), len(self.pinned)
        value = self.expr(type, min(depth + 1, 2), owns)
        if kind(type) == PAIR and self.dice.chance(0.7):
            names = [self.bind(each, owns, self.pinned[count:]).name for each in type[1:]]
            return Node("unpair", UNIT, (value,), tuple(names))
        return let(self.bind(type, owns, self.pinned[count:]).name, value)

    def let_closure(self, _):
        closure = self.closure([(N, True)], self.program.any_type(), 1)
        names = {each.detail for each in nodes(closure) if each.form in ("variable", "apply")}
        captured = [w for v in self.scope if v.name in names for w in (v, *v.lenders)]
        name = self.declare(closure.type, is_writable=False, is_owned=False, lenders=captured).name
        return let(name, closure)

    def target(self, type=None, depth=0):
        """A variable that may be written, and a place in it."""
        return self.place([each for each in self.writable() if each is not self.log], type, depth)

    def assign(self, depth):
        if not (found := self.target(depth=depth)):
            return None
        variable, place = found
        with self.keeping(variable):
            if place.form != "view":
                value = self.expr(place.type, min(depth + 1, 2))
            else:
                value = self.filling(place, depth)
        return assign(place, value)

    def filling(self, view, depth):
        """Mostly as many elements as the view has."""
        if self.dice.chance(0.1):
            return self.expr(view.type, depth)
        if self.dice.chance(0.5):
            args = length(view), self.closure([(N, True)], view.type[1], depth)
            return Node("library", view.type, args, "array.init")
        source = self.expr(view.type, depth, own=has_cells(view.type[1]))
        return Node("view", view.type, (source, ABSENT, length(view)))

    def update(self, depth):
        """`x := f(x)`, which gives the old value away."""
        if not (found := self.target(has_cells)) or found[1].form == "view":
            return None
        variable, place = found
        outer, self.offer = self.offer, (variable, place, self.level)
        with self.keeping(variable):
            value = self.compound(place.type, 1, own=True)
        self.offer = outer
        self.dead.discard(variable)
        return assign(place, value)

    def shift(self, _):
        """Moves elements within their array."""
        if not (found := self.target(lambda type: _is_array(type) and not has_cells(type[1]))):
            return None
        self.overwrite(found[0])
        array, by = found[1], self.dice.pick([ONE, TWO])
        views = [(by, ABSENT), (ABSENT, binary("-", length(array), by))]
        views = [Node("view", array.type, (array, *bounds)) for bounds in views]
        return assign(*views[:: self.dice.pick([1, -1])])

    def exchange(self, _):
        """Two elements change places, by way of a variable."""
        if not (found := self.target(_is_array)):
            return None
        (variable, array), element = found, found[1].type[1]
        with self.keeping(variable):
            one, other = (Node("index", element, (array, self.index(array))) for _ in range(2))
        held = Node("variable", element, (), self.program.name("x"))
        return [let(held.detail, one), assign(one, other), assign(other, held)]

    def mutate(self, depth):
        """Calls a function of `std` that has a `mut` parameter."""
        dice = self.dice
        wanted = VECTOR if dice.chance(0.6) and self.target(_is_vector) else ARRAY
        if not (found := self.target(lambda type: kind(type) == wanted)):
            return None
        (variable, place), element = found, found[1].type[1]
        names = ["swap", "swap", "fill", "reverse"] + ["sort"] * (not shapes.has_float(element))
        name = dice.pick(["push", "push", "pop"] if wanted == VECTOR else names)
        with self.keeping(variable):
            args = [self.index(place), self.index(place)] if name == "swap" else []
            args += [self.expr(element, depth)] if name in ("fill", "push") else []
        type = (OPTION, element) if name == "pop" else UNIT
        call = Node("call", type, (_mut(place), *args), f"{wanted.lower()}.{name}")
        return call if type == UNIT else let(self.declare(type).name, call)

    def check(self, _):
        condition = self.condition()
        if self.dice.chance(0.5):
            return Node("assert", UNIT, (condition,))
        return Node("if", UNIT, (condition, Node("abort", UNIT, (self.read(BYTES, 1),)), ABSENT))

    def jump(self, probability):
        words = ["break", "continue"] * 2 * bool(self.loops) + ["return"] * bool(self.result)
        if not words or not self.dice.chance(probability):
            return None
        word, dead = self.dice.pick(words), set(self.dead)
        node = Node(word, UNIT, (self.result(),) if word == "return" else ())
        self.dead = dead
        return node

    def leave(self, depth):
        condition = self.condition()
        with self.inner_scope():
            before = self.any_statement(depth - 1) if self.dice.chance(0.3) else []
            if not (jump := self.jump(0.9 if self.loops else 0.4)):
                return Node("if", UNIT, (condition, block(*before), ABSENT)) if before else None
        return Node("if", UNIT, (condition, block(*before, jump) if before else jump, ABSENT))

    def branch(self, depth):
        dice, count = self.dice, len(self.indices)
        if dice.chance(0.35) and (found := self.place(self.alive(), _is_array)):
            array, index = found[1], self.expr(N, 0)
            low = test(dice.pick(["<=", "<=", "!="]), ZERO, index)
            high = test(dice.pick(["<", "<", "<", "<="]), index, length(array))
            condition = Node("logic", N, (low, high), "&&") if dice.chance(0.7) else high
            self.indices.append((array, index))
        else:
            condition = self.condition()
        yes = self.block(depth - 1)
        del self.indices[count:]
        return Node(
            "if", UNIT, (condition, yes, self.block(depth - 1) if dice.chance(0.4) else ABSENT)
        )

    def cases(self, depth):
        return self.matching(UNIT, 1, True, partial(self.block, depth - 1, 2))

    def loop(self, depth):
        count = len(self.indices)
        found = self.program.choose(
            [(3, self.over_range), (2, self.over_items), (1.5, self.until)]
        )(depth)
        del self.indices[count:]
        return found

    def rounds(self, depth):
        self.loops += 1
        with self.inner_scope():
            body = self.statements(depth - 1, 2)
            if self.dice.chance(0.4) and (leaving := self.leave(depth - 1)):
                body += [leaving, *self.statements(depth - 1, 1)]
        self.loops -= 1
        return block(*body)

    def over_range(self, depth):
        dice = self.dice
        found = dice.chance(0.7) and self.place(self.alive(), _is_array)
        start, end = dice.pick([ZERO, ZERO, ONE]), length(found[1]) if found else self.count()
        with self.inner_scope(levels=1):
            index = self.declare(N, is_writable=dice.chance(0.1)).node
            if found:
                near = [index] * 4 + [binary("-", binary("-", end, ONE), index)]
                near += [binary("-", index, start), binary("/", index, TWO)]
                near += [binary(dice.pick("+-"), index, ONE)] * dice.chance(0.15)
                self.indices += [(found[1], each) for each in near]
            return Node("range", UNIT, (start, end, self.rounds(depth)), index.detail)

    def over_items(self, depth):
        type = self.program.any_type(lambda each: kind(each) in (ARRAY, LIST))
        owns, count = self.dice.chance(0.25), len(self.pinned)
        items = self.expr(type, 1, owns)
        with self.inner_scope(levels=1):
            name = self.bind(type[1], owns, self.pinned[count:]).name
            return Node("each", UNIT, (items, self.rounds(depth)), name)

    def until(self, depth):
        """The counter moves first, so that `continue` can't skip it."""
        dice = self.dice
        found = dice.chance(0.6) and self.place(self.alive(), _is_array)
        end = length(found[1]) if found else self.count()
        counter, downward = self.declare(N, is_writable=False).node, dice.chance(0.4)
        condition = test(">", counter, ZERO) if downward else test("<", counter, end)
        if found:
            self.indices.append((found[1], counter if downward else binary("-", counter, ONE)))
        with self.inner_scope(levels=1):
            outer, self.loops = self.loops, 0
            indices, self.indices = self.indices, self.indices[:-1]
            if dice.chance(0.3):
                condition = Node("logic", N, (condition, self.condition()), "&&")
            self.loops, self.indices = outer, indices
            move = assign(counter, binary("-" if downward else "+", counter, ONE))
            loop = Node("while", UNIT, (condition, block(move, *self.rounds(depth).parts)))
        return [let(counter.detail, end if downward else ZERO), loop]

    # Calls of the program's own functions.

    def call_statement(self, depth):
        type = UNIT if self.dice.chance(0.6) else self.program.any_type()
        call = self.call(type, depth, True)
        return call if type == UNIT or not call else let(self.declare(type).name, call)

    def call(self, type, depth, own):
        dice, program = self.dice, self.program
        known = [f for f in program.helpers if f[0].body.type == type and not (own and f[2])]
        if not known or (program.room and dice.chance(0.5)):
            if not program.room:
                return None
            known = [self.helper(type, lends=not own and has_cells(type) and dice.chance(0.6))]
        definition, modes, lends = dice.pick(known)
        args, count = {}, len(self.pinned)
        for at, (param, mode) in enumerate(zip(definition.params, modes, strict=True)):
            if mode != MUT:
                args[at] = self.expr(param.type, min(depth, 1), mode == OWNS)
        shared = self.pinned[count:]
        muts = [(at, param.type) for at, param in enumerate(definition.params) if param.is_mut]
        if (places := self.mut_places([type for _, type in muts])) is None:
            return None
        args.update(zip((at for at, _ in muts), map(_mut, places), strict=True))
        self.pinned[count:] = shared if lends else []
        return Node("call", type, tuple(args[at] for at in sorted(args)), definition.name)

    def mut_places(self, types):
        places, taken = [], []
        while len(places) < len(types):
            type, careless = types[len(places)], self.slips()
            others = [v for v in self.writable() if careless or v not in (*taken, self.log)]
            if not (found := self.place(others, type)):
                return None
            self.overwrite(found[0])
            taken.append(found[0])
            places.append(found[1])
            if types[len(places) :][:1] == [type] and self.dice.chance(0.7):
                places[-1:] = self.neighbours(found[1])
        return places

    def neighbours(self, place):
        """Two places of one array, which mostly don't overlap."""
        if place.form == "index":
            array, index = place.parts
            after = binary("%", binary("+", index, ONE), length(array))
            other = after if self.dice.chance(0.8) else self.index(array)
            return [place, place._replace(parts=(array, other))] if other != index else [place]
        if place.form == "field":
            return [place._replace(parts=(each,)) for each in self.neighbours(place.parts[0])]
        if not _is_array(place.type):
            return [place]
        array = place.parts[0] if place.form == "view" else place
        cut = self.dice.pick([binary("/", length(array), TWO), self.index(array, -1)])
        other = cut if self.dice.chance(0.85) else binary("/", length(array), constant(N, 3))
        views = [Node("view", array.type, (array, *b)) for b in ((ABSENT, cut), (other, ABSENT))]
        return views[:: self.dice.pick([1, -1])]

    def helper(self, result, lends):
        """A new function, most of whose parameters fit what is at hand. Its result may be lent."""
        dice, program = self.dice, self.program
        program.room -= 1
        taken = []
        for _ in range(1 + dice.below(3)):
            if not lends and dice.chance(0.5) and (found := self.target()):
                taken += [(found[1].type, MUT)] * (
                    1 + (found[1].form != "variable" and dice.chance(0.4))
                )
            else:
                taken.append((program.any_type(), READS if dice.chance(0.6) else OWNS))
        taken += [(result, READS)] * lends
        definition = Body(program).define(program.name("g"), taken, result, lends)
        program.helpers.append((definition, [mode for _, mode in taken], lends))
        return program.helpers[-1]

    def define(self, name, taken, result, lends):
        dice, params = self.dice, tuple(self.param(*each) for each in taken)

        def ending():
            with self.statement():
                return NOTHING if result == UNIT else self.expr(result, 1, not lends)

        self.result = ending
        if lends:
            self.pin(self.scope[-1])
        body = self.statements(1 + dice.chance(0.3))
        arrays = [each for each in self.scope[: len(params)] if _is_array(each.type)]
        if arrays and OWNS not in [mode for _, mode in taken] and dice.chance(0.3):
            body.append(self.recursion(name, params, dice.pick(arrays).node, result))
        body += [ending()] * (result != UNIT)
        return Definition(name, params, block(*body), dice.chance(0.3))

    def recursion(self, name, params, array, result):
        """Calls itself on a shorter view."""
        half = binary("/", length(array), TWO)
        calls = []
        for bounds in self.dice.pick([[(ONE, ABSENT)], [(ABSENT, half), (half, ABSENT)]]):
            args = [Node("variable", each.type, (), each.name) for each in params]
            args = [Node("view", a.type, (a, *bounds)) if a == array else a for a in args]
            args = [_mut(a) if p.is_mut else a for a, p in zip(args, params, strict=True)]
            call = Node("call", result, tuple(args), name)
            calls.append(call if result == UNIT else let("_", call))
        return Node("if", UNIT, (test(">", length(array), ONE), block(*calls), ABSENT))


def _is_vector(type):
    return kind(type) == VECTOR
