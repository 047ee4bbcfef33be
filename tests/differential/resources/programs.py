"""Writes a program that makes, lends, passes on and ends resources, on paths that part and meet.

It keeps its own account of what each variable owns. Half of the programs may slip, once.
"""

import re
from typing import NamedTuple

from tests.differential.resources.kinds import KINDS, NUMBERS, with_prelude

OWNED, GONE, BORROWED = "owned", "gone", "borrowed"
TAKES, BORROWS, MUTATES = "^1", "^3", "mut"
MAIN = """main : N, N -> N allocates impure
def main(n, is_one) = {
  let a = ref(1);
  let w = world(ref(0), a, if is_one then a else ref(2), ref(none), ref([]));
  start(w, n)
}
"""


class Program(NamedTuple):
    source: str
    has_slipped: bool


def generate(dice):
    writer = _Writer(dice)
    definitions = [writer.function(f"f{at}", 1 + dice.below(3)) for at in range(dice.below(3))]
    definitions.append(writer.function("start", 0))
    return Program(with_prelude("".join(definitions) + MAIN), writer.has_slipped)


class _Writer:
    def __init__(self, dice):
        self.dice, self.functions, self.count = dice, {}, 0
        self.slip_rate, self.has_slipped = 0.15 * dice.chance(0.5), False
        self.kinds, self.states, self.kept, self.loop = {}, {}, {}, None

    def slips(self):
        if self.has_slipped or not self.dice.chance(self.slip_rate):
            return False
        self.has_slipped = True
        return True

    def declare(self, kind, state=OWNED):
        self.count += 1
        name = f"{kind.lower()}{self.count}"
        self.kinds[name], self.states[name] = kind, state
        return name

    def choose(self, *states, kind=None):
        """A variable in one of these states, unless it slips."""
        named = [each for each in self.states if kind in (None, self.kinds[each])]
        right = [each for each in named if self.states[each] in states]
        wrong = [each for each in named if each not in right]
        found = wrong if wrong and self.slips() else right
        return self.dice.pick(found) if found else None

    def function(self, name, count):
        self.states, params, types, modes = {}, [], [], []
        for _ in range(count):
            kind = self.dice.pick(list(KINDS))
            mode = self.dice.pick([TAKES, MUTATES, BORROWS][: 2 + (kind != "Status")])
            param = self.declare(kind, BORROWED if mode == BORROWS else OWNED)
            is_mut, type = mode == MUTATES, KINDS[kind].type
            params.append(f"mut {param}" if is_mut else param)
            types.append(f"mut {type}" if is_mut else type + mode * (kind != "Status"))
            modes.append((param, mode))
        self.kept = {each: self.states[each] for each, mode in modes if mode != TAKES}
        signature = f"{name} : {', '.join(['World', 'N', *types])} -> N allocates impure\n"
        lines = [*self.statements(2), *self.settle(self.kept), "n"]
        # Without a signature, a parameter that is only dropped would be inferred to borrow.
        is_needed = any(self.kinds[each] == "Ticket" for each, _ in modes)
        head = signature * (is_needed or self.dice.chance(0.5))
        self.functions[name] = [(self.kinds[each], mode) for each, mode in modes]
        typed = [f"let _ = ({each} : {KINDS[self.kinds[each]].type})" for each, _ in modes]
        body = ";\n  ".join(typed * (not head) + lines)
        return f"{head}def {name}({', '.join(['w', 'n', *params])}) = {{\n  {body}\n}}\n"

    # Expressions. Each is written in the order in which it runs.

    def fill(self, template, depth, variable=None):
        """The variable is not to be had by the template's other parts."""
        state = self.states.pop(variable, None)

        def part(found):
            if found[1] == "x":
                return variable
            return f"({self.number(depth)})" if found[1] == "N" else self.taken(found[1], depth)

        text = re.sub(r"\$([A-Za-z]+)", part, template)
        self.states |= {variable: state} if state else {}
        return text

    def number(self, depth):
        if self.dice.chance(0.4) and (variable := self.choose(OWNED, BORROWED)):
            return self.fill(self.dice.pick(KINDS[self.kinds[variable]].looks), depth - 1, variable)
        return self.fill(self.dice.pick(NUMBERS[: None if depth > 0 else 6]), depth - 1)

    def taken(self, kind, depth):
        if self.dice.chance(0.6) and (variable := self.choose(OWNED, kind=kind)):
            self.states[variable] = GONE
            return variable
        return self.fill(self.dice.pick(KINDS[kind].makes[: None if depth > 0 else 1]), depth - 1)

    def call(self):
        name, args, lent = self.dice.pick(list(self.functions)), [], {}
        for kind, mode in self.functions[name]:
            states = [OWNED, BORROWED][: 1 + (mode == BORROWS)]
            if mode == TAKES:
                args.append(self.taken(kind, 1))
            elif variable := self.choose(*states, kind=kind):
                args.append(f"mut {variable}" if mode == MUTATES else variable)
                lent[variable] = self.states.pop(variable)
            else:
                self.states |= lent
                return None, args
        self.states |= lent
        return name, args

    # Statements.

    def statements(self, depth):
        return [line for _ in range(1 + self.dice.below(5)) for line in self.statement(depth)]

    def statement(self, depth):
        forms = [self.binding] * 3 + [self.ending, self.step, self.effect, self.calling]
        forms += [self.branches, self.rounds, self.jump] * (depth > 0)
        return self.dice.pick(forms)(depth)

    def binding(self, _):
        if self.dice.chance(0.3) and (variable := self.choose(GONE)):
            return [self.assignment(variable, 2)]
        value = self.taken(kind := self.dice.pick(list(KINDS)), 2)
        return [f"let {self.declare(kind)} = {value}"]

    def assignment(self, variable, depth):
        value = self.taken(self.kinds[variable], depth) if depth else None
        self.states[variable] = OWNED
        return f"{variable} := {value or KINDS[self.kinds[variable]].makes[0]}"

    def ending(self, _):
        return [self.end(variable, 1)] if (variable := self.choose(OWNED)) else []

    def end(self, variable, depth):
        kind = KINDS[self.kinds[variable]]
        text = self.fill(self.dice.pick(kind.wrong if self.slips() else kind.ends), depth, variable)
        self.states[variable] = GONE
        return _counted(text)

    def step(self, _):
        variable = self.choose(OWNED)
        steps = variable and KINDS[self.kinds[variable]].steps
        return [self.fill(self.dice.pick(steps), 1, variable)] if steps else []

    def effect(self, _):
        return [_counted(self.number(2))]

    def calling(self, _):
        if not self.functions:
            return []
        before = dict(self.states)
        name, args = self.call()
        if not name:
            self.states = before
            return []
        return [_counted(f"{name}({', '.join(['w', 'n', *args])})")]

    def settle(self, wanted):
        """The statements that bring the variables to these states, and end all others."""
        lines = []
        for variable, state in list(self.states.items()):
            if state == OWNED and wanted.get(variable, GONE) == GONE:
                lines += [] if self.slips() else [self.end(variable, 0)]
            elif state == GONE and wanted.get(variable) == OWNED:
                lines += [] if self.slips() else [self.assignment(variable, 0)]
        self.states = dict(wanted)
        return lines

    def branches(self, depth):
        test, before = self.number(1), dict(self.states)
        first = self.statements(depth - 1)
        after = {each: self.states[each] for each in before}
        first += self.settle(after)
        self.states = before
        second = self.statements(depth - 1) + self.settle(after)
        return [f"if ({test}) % 2 then {_block(first)} else {_block(second)}"]

    def rounds(self, depth):
        outer, self.loop = self.loop, dict(self.states)
        body = self.statements(depth - 1) + self.settle(self.loop)
        self.loop = outer
        return [f"for _ in 0..{self.dice.pick(['2', 'n % 3'])} {_block(body)}"]

    def jump(self, _):
        test, before = self.number(1), dict(self.states)
        word = self.dice.pick(["return n", "break", "continue"][: 1 if self.loop is None else 3])
        lines = self.settle(self.kept if word == "return n" else self.loop)
        self.states = before
        return [f"if ({test}) % 2 then {_block([*lines, word])}"]


def _counted(number):
    return f"n := (n + ({number})) % 100"


def _block(lines):
    return "{ " + "; ".join(lines) + " }"
