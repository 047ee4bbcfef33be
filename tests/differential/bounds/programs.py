"""Programs whose memory grows with sizes and intervals, and that free as they go.

Each function takes the same five arguments, and may call those before it. Every run ends, and its
values stay small, but it may fail.
"""

from string import Formatter

PRELUDE = """\
import std.array
import std.list
type Tree = tip | fork(<>, Tree, N, Tree)
type Box = box(items: L(N), count: N)
def grow(x, t) = match t with
  | tip => fork(tip, x, tip)
  | fork(l, y, r) => if x < y then fork(grow(x, l), y, r) else fork(l, y, grow(x, r))
def flat(t, acc) = match t with tip => acc | fork(l, x, r) => flat(l, x + 0 :: flat(r, acc))
def plant(l) = match l with [] => tip | h :: t => grow(h + 0, plant(t))
def sum(l) = match l with [] => 0 | h :: t => h % 5 + sum(t)
def pop(l) = match l with [] => [] | _ :: t => t
def tails(l) = match l with [] => [] | _ :: t => copy(l) :: tails(t)
def halves(l) = match l with [] => [] ** [] | h :: t => (let a ** b = halves(t) in (h :: b) ** a)
def stack(b, x, most) = if b.count < most then box(x :: b.items, b.count + 1) else b
def next(a) = array.init(len(a), fn(i) => a[(i + 1) % len(a)] % 7)
"""
PARAMETERS = "l, m, a, n, k"
SIGNATURES = (
    "",
    "",
    "{name} : L(N)^3, L(N)^3, Array(N)^3, N, N -> N allocates{clause}\n",
    "{name} : L(N), L(N), Array(N), N, N -> N allocates{clause}\n",
)
# A capital stands for an expression, and a small letter for a variable. `{L:h t}` sees those too.
FORMS = {
    "L": (
        "({N} :: {L})",
        "[{N}, {N}]",
        "copy({L})",
        "pop({L})",
        "list.range({N}, {N})",
        "list.repeat(1, {N})",
        "list.append({L}, {L})",
        "list.reverse({L})",
        "list.take({L}, {N})",
        "list.drop({L}, {N})",
        "list.filter({L}, fn(h) => h {compare} {small})",
        "list.map({L}, fn(h) => {N:h})",
        "list.concat(tails({L}))",
        "flat(plant({L}), {L})",
        "(let t ** u = halves({L}) in {L:t u})",
        "stack(box({L}, {N}), 1, {N}).items",
        "array.to_list({A})",
        "(if {test} then {L} else {L})",
        "(match {L} with [] => {L} | h :: t => {L:h t})",
        "(let t = {L} in {L:t})",
    ),
    "A": (
        "array.make({N}, 0)",
        "array.from_list({L})",
        "array.map({A}, fn(h) => h + 1)",
        "next({A})",
        "copy({A})",
        "[|1, 2, 3|]",
        "{A}[{small}..]",
        "(if {test} then {A} else {A})",
    ),
    "N": (
        "({N} + {small})",
        "({N} - {N})",
        "({n} + {n})",
        "({n} * {n})",
        "({N} / {divisor})",
        "({N} % {divisor})",
        "({N} &&& 3)",
        "({N} >>> 1)",
        "({N} {compare} {N})",
        "len({A})",
        "list.length({L})",
        "sum({L})",
        "sum({L})",
        "(if {test} then {N} else {N})",
        "(match {n} with 0 => {N} | 2 => {N} | h => {N:h})",
    ),
    "S": (
        "l := {L}",
        "m := {L}",
        "l := {N} :: l",
        "m := pop(m)",
        "a := {A}",
        "s := s + sum({L})",
        "s := s + len({A})",
        "if {test} then {{ {S} }} else {{ {S} }}",
        "if k < {small} + 3 then {{ l := 0 :: l; k := k + 1 }}",
        "if {test} then return s",
        "for i in {n}..{n} {{ {S:i} }}",
        "{S}; {S}",
    ),
    "test": ("{N} {compare} {N}", "{n} {compare} {small} {join} {n} {compare} {n}", "not {n}"),
}
WORDS = {
    "compare": ("<", "<=", ">", ">=", "==", "!="),
    "join": ("&&", "||"),
    "small": ("0", "1", "1", "2", "3"),
    "divisor": ("2", "3", "-2"),
}
VARIABLES = {"L": "lmtu", "A": "a", "N": "nkhi", "n": "nkhi"}
RESULT = "s + sum(l) + sum(m) + len(a)"
# With the clause that it needs, if any. `{self}` is the function's own name.
BODIES = (
    ("sum({L}) + {N}", ""),
    ("match l with [] => {N} | h :: t => sum({L:h t}) + {self}(t, {L:t}, a, n, k)", ""),
    ("match l with [] => {N} | h :: t => {self}(t, {L:h t}, {A:h}, n, k)", ""),
    ("if n <= {small} then sum({L}) else {self}({L}, m, {A}, n - 1, k)", ""),
    ("if n >= k then {N} else (let t = {L} in {self}(l, m, a, n + 1, k) + sum(t))", ""),
    ("if n < 1 then {N} else {self}({L}, m, a, n / 2, k) + {self}(l, {L}, a, n - 3, k)", ""),
    ("if n == 0 then sum(l) else {self}({L}, m, a, n - 1, k)", " requires n >= 0"),
    ("{{ let s = 0; for i in {n}..{N} {{ {S:i} }} " + RESULT + " }}", ""),
    ("{{ let s = 0; for h in copy(a) {{ {S:h}; {S:h} }} " + RESULT + " }}", ""),
    (
        "{{ let s = 0; let i = 0; while i < n {{ {S:i}; i := i + {small} + 1 }} " + RESULT + " }}",
        "",
    ),
)


class _Writer:
    def __init__(self, dice):
        self.dice, self.name, self.callees = dice, "", []

    def expand(self, form, names, depth):
        parts = []
        for text, kind, more, _ in Formatter().parse(form):
            parts += text, self.part(kind, names | set(more.split()), depth) if kind else ""
        return "".join(parts)

    def part(self, kind, names, depth):
        dice = self.dice
        if kind == "self":
            return self.name
        if kind in WORDS:
            return dice.pick(WORDS[kind])
        if kind == "N" and self.callees and depth > 0 and dice.chance(0.2):
            return self.expand(
                dice.pick(self.callees) + "({L}, {L}, {A}, {n} % 5, {n} % 6)", names, 0
            )
        if kind == "S" and depth <= 0:
            return self.expand(dice.pick(FORMS[kind][:7]), names, 0)
        if kind in ("S", "test") or (kind in FORMS and dice.chance(depth / 2.5)):
            return self.expand(dice.pick(FORMS[kind]), names, depth - 1)
        constants = {"L": ["[]"], "N": ["2"]}.get(kind, [])
        return dice.pick([*sorted(names & set(VARIABLES[kind])), *constants])


def generate(dice):
    """Its source, and the name of its last function."""
    writer, functions = _Writer(dice), []
    for number in range(1 + dice.chance(0.3)):
        writer.name, (body, clause) = f"f{number}", dice.pick(BODIES)
        signature = SIGNATURES[-1] if clause else dice.pick(SIGNATURES)
        if ":=" in (text := writer.expand(body, set("lmank"), 2)) and "^3" in signature:
            signature = ""
        functions.append(signature.format(name=writer.name, clause=clause))
        functions.append(f"def {writer.name}({PARAMETERS}) = {text}\n")
        writer.callees += [writer.name] * (not clause)
    return PRELUDE + "".join(functions), writer.name
