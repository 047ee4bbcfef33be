"""The pure meaning of a generated program, written from the manual alone.

Every value is a number or a tuple, and an assignment binds a variable to a new one.
"""

from functools import reduce

from tests.differential.systems import numbers
from tests.differential.systems.numbers import Fault
from tests.differential.systems.shapes import RECORDS

MOST_STEPS, MOST_ELEMENTS, DEEPEST = 4000, 100, 12


class TooLong(Exception):
    """The run is given up."""


class _Jump(Exception):
    """Its arguments are the keyword, and a result."""


def meaning(definitions, values):
    """The last definition's result and `mut` parameters, joined as pairs, or a Fault."""
    try:
        result, last_values = _Oracle(definitions).enter(definitions[-1], values)
    except Fault as fault:
        return fault
    return reduce(lambda rest, each: (each, rest), reversed([result, *last_values]))


def _checked(array, step):
    """The slice for an index, or for the bounds of a view."""
    if isinstance(step, int):
        if step not in range(len(array)):
            raise Fault("index")
        return slice(step, step + 1)
    start, end = step[0] or 0, len(array) if step[1] is None else step[1]
    if not 0 <= start <= end <= len(array):
        raise Fault("view")
    return slice(start, end)


def _part(value, step):
    found = value[_checked(value, step)]
    return found[0] if isinstance(step, int) else found


def _with(value, steps, new):
    if not steps:
        return new
    span = _checked(value, steps[0])
    inner = _with(_part(value, steps[0]), steps[1:], new)
    if isinstance(steps[0], int):
        inner = (inner,)
    elif len(inner) != span.stop - span.start:
        raise Fault("different-lengths")
    return value[: span.start] + inner + value[span.stop :]


def _overlap(value, one, other):
    """Whether two places in a value have a part in common."""
    ends, offsets, paths = [len(value)] * 2, [0, 0], [list(one), list(other)]
    for side, path in enumerate(paths):
        while path:
            step = path.pop(0)
            span = _checked(value[offsets[side] : ends[side]], step)
            offsets[side], ends[side] = offsets[side] + span.start, offsets[side] + span.stop
            if isinstance(step, int):
                break
    if max(offsets) >= min(ends):
        return False
    return not all(paths) or _overlap(value[offsets[0]], *paths)


def _first_difference(left, right):
    if not isinstance(left, tuple):
        return None if left == right else (left, right)
    found = next(filter(None, map(_first_difference, left, right)), None)
    return found or _first_difference(len(left), len(right))


def _count(length):
    if not 0 <= length <= 2**40:
        raise Fault("length")
    if length > MOST_ELEMENTS:
        raise TooLong
    return range(length)


def _swap(a, i, j):
    return (), [_with(_with(a, [i], _part(a, j)), [j], _part(a, i))]


LIBRARY = {
    "len": len,
    "copy": lambda value: value,
    "array.make": lambda n, x: tuple(x for _ in _count(n)),
    "array.init": lambda n, f: tuple(map(f, _count(n))),
    "array.set": lambda a, i, x: _with(a, [i], x),
    "array.fold": lambda a, first, f: reduce(f, a, first),
    "array.map": lambda a, f: tuple(map(f, a)),
    "array.append": lambda a, b: (a + b)[: len(_count(len(a + b)))],
    "array.from_list": tuple,
    "array.to_list": tuple,
    "vector.size": len,
    "vector.get": _part,
}
# Each gives its result, and the last values of its `mut` parameters.
MUTATORS = {
    "array.swap": _swap,
    "array.fill": lambda a, x: ((), [(x,) * len(a)]),
    "array.reverse": lambda a: ((), [a[::-1]]),
    "array.sort": lambda a: ((), [tuple(sorted(a))]),
    "vector.push": lambda v, x: ((), [(*v, x)]),
    "vector.pop": lambda v: (v[-1:], [v[:-1]]),
}


class _Oracle:
    """A method for each form. No two variables of a function have one name."""

    def __init__(self, definitions):
        self.definitions = {each.name: each for each in definitions}
        self.steps = self.depth = 0

    def enter(self, definition, values):
        env = {param.name: value for param, value in zip(definition.params, values, strict=True)}
        self.depth += 1
        try:
            result = self.value(definition.body, env)
        except _Jump as jump:
            result = jump.args[1]
        self.depth -= 1
        return result, [env[param.name] for param in definition.params if param.is_mut]

    def value(self, node, env):
        self.steps += 1
        if self.steps > MOST_STEPS or self.depth > DEEPEST:
            raise TooLong
        if form := getattr(self, f"do_{node.form}", None):
            return form(node, env, *node.parts)
        return self.strict(node, env, [self.value(part, env) for part in node.parts])

    def strict(self, node, env, args):
        """The forms that evaluate all their parts first, from left to right."""
        detail = node.detail
        match node.form:
            case "literal" | "absent":
                return detail
            case "variable":
                return env[detail]
            case "index":
                return _part(*args)
            case "view":
                return _part(args[0], args[1:])
            case "field":
                return args[0][list(RECORDS[node.parts[0].type]).index(detail)]
            case "binary":
                return numbers.binary(detail, node.type, *args)
            case "test":
                return int(numbers.TESTS[detail](*(_first_difference(*args) or (0, 0))))
            case "unary":
                return numbers.unary(detail, node.type, *args)
            case "convert":
                return (numbers.convert if detail == "as" else numbers.wrapped)(node.type, *args)
            case "pair" | "array" | "construct":
                return tuple(args)
            case "cons":
                return args[0], *args[1]
            case "library":
                return LIBRARY[detail](*args)
            case "apply":
                return env[detail](*args)
            case "block":
                return args[-1] if args else ()
            case "let":
                env[detail] = args[0]
            case "unpair":
                env.update(zip(detail, args[0], strict=True))
            case "break" | "continue" | "return":
                raise _Jump(node.form, *args)
            case "abort":
                raise Fault("abort")
            case "assert":
                if not args[0]:
                    raise Fault("assertion")
        return ()

    def do_logic(self, node, env, left, right):
        if bool(self.value(left, env)) == (node.detail == "||"):
            return int(node.detail == "||")
        return int(bool(self.value(right, env)))

    def do_if(self, _, env, condition, yes, no):
        chosen = self.value(yes if self.value(condition, env) else no, env)
        return () if chosen is None else chosen

    def do_uncons(self, node, env, scrutinee, empty, other):
        if not (items := self.value(scrutinee, env)):
            return self.value(empty, env)
        env.update(zip(node.detail, (items[0], items[1:]), strict=False))
        return self.value(other, env)

    do_unwrap = do_uncons

    def do_switch(self, node, env, scrutinee, equal, other):
        return self.value(equal if self.value(scrutinee, env) == node.detail[1] else other, env)

    def do_fn(self, node, env, body):
        captured, names = dict(env), [name for name, _ in node.detail]
        return lambda *args: self.value(body, captured | dict(zip(names, args, strict=True)))

    def do_while(self, _, env, condition, body):
        return self.loop("", iter(lambda: self.value(condition, env), 0), body, env)

    def do_range(self, node, env, start, end, body):
        return self.loop(
            node.detail, range(self.value(start, env), self.value(end, env)), body, env
        )

    def do_each(self, node, env, items, body):
        return self.loop(node.detail, self.value(items, env), body, env)

    def loop(self, name, items, body, env):
        for env[name] in items:
            try:
                self.value(body, env)
            except _Jump as jump:
                if jump.args[0] == "return":
                    raise
                if jump.args[0] == "break":
                    break
        return ()

    def place(self, node, env):
        """Its variable, and its steps with their indices evaluated."""
        if node.form == "variable":
            return node.detail, []
        name, steps = self.place(node.parts[0], env)
        if node.form == "field":
            return name, [*steps, list(RECORDS[node.parts[0].type]).index(node.detail)]
        indices = [self.value(part, env) for part in node.parts[1:]]
        return name, [*steps, indices[0] if node.form == "index" else indices]

    def do_assign(self, _, env, place, value):
        (name, steps), new = self.place(place, env), self.value(value, env)
        env[name] = _with(env[name], steps, new)
        return ()

    def do_mut(self, _, env, place):
        return self.place(place, env)

    def do_call(self, node, env, *parts):
        args = [self.value(part, env) for part in parts]
        places = [arg for arg, part in zip(args, parts, strict=True) if part.form == "mut"]
        for at, part in enumerate(parts):
            if part.form == "mut":
                args[at] = reduce(_part, args[at][1], env[args[at][0]])
        for at, (name, steps) in enumerate(places):
            for other, others in places[:at]:
                if name == other and not (
                    steps and others and not _overlap(env[name], steps, others)
                ):
                    raise Fault("overlap")
        if node.detail in MUTATORS:
            result, last_values = MUTATORS[node.detail](*args)
        else:
            result, last_values = self.enter(self.definitions[node.detail], args)
        for (name, steps), value in zip(places, last_values, strict=True):
            env[name] = _with(env[name], steps, value)
        return result
