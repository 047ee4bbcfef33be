"""Programs whose indices and sums are nearly in range, and a judge of what is proved of them.

The judge runs the code with every check kept, and those that were proved needless marked. So a
wrong proof shows as a marked fault, and damages nothing.
"""

from contextlib import ExitStack
from random import Random
from unittest.mock import patch

from lfpl import RunError
from lfpl.checked import check
from lfpl.diagnostics import faults
from lfpl.diagnostics.source import Source
from lfpl.ir import nodes as ir
from lfpl.ir import ranges
from lfpl.ir.compile import ALL, compile_code
from lfpl.record import replace
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine

MARK = "proved needless"
NARROW = ["U8", "I8", "Bits(3)", "U16", "I32", "U32", "U64"]
PROGRAM = """
g : mut Array(N), N -> ()
def g(mut a, k) = if k > 0 && k <= len(a) then { a[k - 1] := k; g(mut a[1..], k - 1) }
def least(x, y) = if x < y then x else y
f : mut Array(N), Array(N), N, N -> N
def f(mut a, b, p, q) = { let s = 0; let fuel = 50; for _ in b { fuel := fuel + 1 } #; s }
"""
EXTREMES = [2**63 - 1, -(2**63), 2**62, 2**31, -(2**31) - 1, 255, 256, -129, 64, 2**32]


class Author:
    """Writes a body for PROGRAM, and arguments. Every loop ends."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.pick = self.random.choice
        self.names = ["p", "q"]
        self.assignable = ["p"]
        self.made = 0

    def body(self):
        return self.statements(self.pick([1, 2, 3]), False)

    def name(self):
        return self.pick(self.names + self.names[-2:] * 3)

    def bound(self):
        size = self.pick(["len(a)", "len(a)", "len(b)", "least(len(a), len(b))", self.name()])
        return size + self.pick(["", "", "", "", " - 1", " + 1", " / 2"])

    def number(self, depth=2):
        if not depth or self.random.random() < 0.45:
            return self.name()
        x, y, c = self.number(depth - 1), self.name(), self.pick([1, 1, 1, 2, 3, 4])
        type = self.pick(NARROW)
        operator = self.pick(["+", "-", "*", "+%", "-%", "*%", "/", "%", "&&&", "|||", "^^^"])
        return self.pick([
            f"({x} + {c})", f"({x} - {c})", f"({x} + 1)", f"({x} - 1)", f"({x} {operator} {y})",
            f"({x} {operator} {c})", f"({self.bound()} - 1 - {x})", f"({x} % {self.bound()})",
            f"(({x} + {y}) / 2)", f"({x} + ({y} - {x}) / 2)", f"({x} * q + {y})", f"({x} * {x})",
            f"({x} {self.pick(['<<<', '>>>'])} {self.pick([c, y])})", f"(-{x})",
            f"({x} {self.pick(['as', 'as%'])} {type} as N)",
            f"(({x} as% {type} {operator} {self.pick([c, f'{y} as% {type}'])}) as% N)",
            f"(({x} as% {type} >>> {self.pick([0, 1, 2])}) as% N)", f"b[{x}]",
        ])  # fmt: skip

    def test(self):
        x, operator = self.number(1), self.pick(["<", "<", "<=", ">", ">=", "==", "!="])
        y = self.pick([self.bound(), self.bound(), "0", self.name()])
        return self.pick([
            f"{x} {operator} {y}", f"{x} {operator} {y}", f"{x} >= 0 && {x} {operator} {y}",
            f"{x} < 0 || {x} {operator} {y}", f"{x} as% U64 {operator} ({y}) as% U64", "s % 2 == 0",
        ])  # fmt: skip

    def statements(self, depth, in_loop):
        names, assignable = list(self.names), list(self.assignable)
        lines = [self.statement(depth, in_loop) for _ in range(self.random.randint(1, 3))]
        self.names, self.assignable = names, assignable
        return ";\n  ".join(lines)

    def fresh(self, assignable):
        self.made += 1
        self.names.append(name := f"v{self.made}")
        self.assignable += [name] * assignable
        return name

    def statement(self, depth, in_loop):
        if depth and self.random.random() < 0.6:
            return self.pick([self.counted, self.stepped, self.halved, self.chosen])(
                depth - 1, in_loop
            )
        x, y, array = self.number(), self.number(1), self.pick("aab")
        if self.random.random() < 0.15:
            start = self.pick([x, "0", "0", self.bound()])
            return f"let {self.fresh(True)} = {start}"
        target = self.pick(self.assignable)
        leave = self.pick(["break", "continue", "return s"] if in_loop else ["return s"])
        return self.pick([
            f"s := s *% 31 +% {array}[{x}]", f"s := s *% 31 +% {array}[{y}]", f"a[{y}] := s",
            f"a[{x}] := a[{y}] +% 1", f"s := s ^^^ {x}", f"{target} := {target} + 1",
            f"{target} := {target} - 1", f"{target} := {x}", f"s := s +% len({array}[{y}..{x}])",
            f"s := s +% {array}[{y}..][0]", f"g(mut a[{y}..], 2)", f"g(mut a, {y})",
            f"a[{y}] := a[{y} - 1] +% s", f"s := s + b[{y}] % 4",
            f"a[..{y}] := b[..{x}]", f"if {self.test()} then {leave}",
        ])  # fmt: skip

    def chosen(self, depth, in_loop):
        test, yes = self.test(), self.statements(depth, in_loop)
        no = self.pick(["", f" else {{ {self.statements(0, in_loop)} }}"])
        return f"if {test} then {{ {yes} }}{no}"

    def counted(self, depth, _):
        start, end = self.pick(["0", "0", "0", "1", "-1", self.number(1)]), self.bound()
        name = self.fresh(False)
        body = self.statements(depth, True)
        self.names.remove(name)
        return f"for {name} in {start}..{end} {{ {self.fuel()}; {body} }}"

    def stepped(self, depth, _):
        start, test, step = self.pick([
            ("0", f"{self.pick(['<', '<', '<=', '!='])} {self.bound()}", self.pick(["+ 1", "+ 2"])),
            (self.number(1), f"< {self.bound()}", f"+ {self.name()}"),
            (self.bound() + " - 1", self.pick([">= 0", "> 0", "!= 0"]), self.pick(["- 1", "- 2"])),
        ])  # fmt: skip
        name = self.fresh(self.random.random() < 0.2)
        parts = [self.statements(depth, True), f"{name} := {name} {step}"]
        body = "; ".join(parts[:: self.pick([1, 1, -1])])
        return f"let {name} = {start}; while {name} {test} {{ {self.fuel()}; {body} }}"

    def halved(self, depth, _):
        end, low, high, middle = self.bound(), *(self.fresh(False) for _ in range(3))
        way = self.pick(
            [f"({low} + {high}) / 2", f"{low} + ({high} - {low} + {self.pick('01')}) / 2"]
        )
        body = self.statements(depth, True)
        self.names.remove(middle)
        return (
            f"let {low} = 0; let {high} = {end}; while {low} {self.pick(['<', '<='])} {high} {{ "
            f"{self.fuel()}; let {middle} = {way}; {body}; if b[0] < {middle} then "
            f"{high} := {middle} - {self.pick('01')} else {low} := {middle} + 1 }}"
        )

    def fuel(self):
        return "fuel := fuel -% 1; if fuel < 0 then return s"

    def arguments(self):
        def number():
            return self.pick(EXTREMES) if self.random.random() < 0.1 else self.random.randint(-2, 9)

        sizes = self.pick([0, 1, 2, 3, 5, 8, 12]), self.pick([0, 1, 3, 5, 8, 12, 40])
        a, b = ([number() for _ in range(size)] for size in self.pick([sizes, sizes[:1] * 2]))
        return [a, b, number(), number()]


def keeping_checks(span):
    """While it lasts, what is proved is only marked."""

    def marking(name):
        real = getattr(ranges._Judge, name)

        def judge(self, step):
            if found := real(self, step):
                if isinstance(step, ir.Branch):
                    [other] = [each for each in step.targets if each is not found]
                    other.instrs = []
                    other.exit = step = ir.Fail([], [], faults.ASSERTION, ir.FaultSite(span))
                step.site = replace(step.site, inlined=((MARK, span),))

        return patch.object(ranges._Judge, name, judge)

    patches = ExitStack()
    for name in "is_passed", "is_safe", "only_way":
        patches.enter_context(marking(name))
    return patches


def outcome(run, args):
    try:
        return repr(run(args, Budget()).value), False
    except RunError as error:
        found = error.diagnostic
        is_marked = any(MARK in note.message for note in found.notes)
        return (found.message, found.span.start, found.span.end), is_marked


class Sample:
    """A program, and what the `safe` engine makes of some calls."""

    def __init__(self, body, calls):
        self.source = PROGRAM.replace("#", body)
        checked = check(Source("indexing.lfpl", self.source))
        assert not checked.diagnostics, (self.source, checked.diagnostics[0].message)
        function = checked.function("f")
        self.code = checked.code(function, (), compiled=True)
        safe = checked.runner(function, (), "safe")
        self.trials = [(args, outcome(safe, args)) for args in calls]

    def disagreement(self, optimisations=ALL, engine=Machine):
        run = engine(compile_code(self.code, optimisations, validate=True)).run
        wrong = (args for args, expected in self.trials if outcome(run, args) != expected)
        return next(wrong, None)

    def wrong_proof(self):
        with keeping_checks(self.code.function.span):
            return self.disagreement()


def generated(seed, calls=25):
    author = Author(seed)
    return Sample(author.body(), [author.arguments() for _ in range(calls)])
