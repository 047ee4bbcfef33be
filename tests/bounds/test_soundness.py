"""No run of a random function exceeds its bound.

The safe engine counts `new` and `dispose` whatever the aspects are, so any typed program will do.
"""

import random

import pytest

from lfpl.bounds import Bound, Bounds
from lfpl.diagnostics.errors import RunError
from lfpl.reference import safe
from lfpl.values.run import Budget
from tests.bounds.programs import SOURCE
from tests.types.typed import accepted

# `{L}` and `{N}` are expressions, `{l}` and `{n}` variables; `{L:h t}` also sees `h` and `t`.
FORMS = {
    "L": [
        "cons(new(), {N}, {L})",
        "copy({L})",
        "twice({L})",
        "halve({L})",
        "sort({L})",
        "append({L}, {L})",
        "merge({L}, {L})",
        "take({N}, {L})",
        "upto({N})",
        "thirds({N})",
        "inclusive({N})",
        "fst(({L}, {L}))",
        "(let t = {L} in {L:t})",
        "(let h = {N} in {L:h})",
        "(if {n} {compare} {small} then {L} else {L})",
        "(if {small} {compare} {n} {join} {n} {compare} {N} then {L} else {L})",
        "(if {n} > {small} then cons(new(), 0, upto({n} - {small})) else {L})",
        "(match {n} with 0 => {L} | 2 => {L} | h => {L:h})",
        "(match {l} with nil => {L} | cons(_, h, t) => {L:h t})",
        "(match {l} with nil => {L} | t => {L:t})",
        "(match {l} with cons(_, h, t) => {L:h t} | _ => {L})",
        "(let h = {small} in {L:h})",
        "(let h = {n} {compare} {small} in if h then {L:h} else {L:h})",
        "(match {L} with cons(d, h, t) => let _ = dispose(d) in {L:h t} | t => {L:t})",
        "(match {l} ** {L} with cons(_, 1, cons(_, h, t)) ** _ => {L:h t} | _ ** t => {L:t})",
    ],
    "N": [
        "len({L})",
        "free({L})",
        "dispose(new())",
        "({N} + {N})",
        "({N} - {small})",
        "({N} - {n})",
        "({N} * {small})",
        "({N} / 2)",
        "({n} / 3 + {small})",
        "({N} % 3)",
        "({N} {compare} {N})",
        "(if {n} {compare} {small} then {N} else {N})",
    ],
}
WORDS = {
    "compare": ["<", "<=", ">", ">=", "==", "!="],
    "join": ["&&", "||"],
    "small": ["-2", "0", "0", "1", "1", "2", "3"],
}
BODIES = [
    "{L}",
    "match l with nil => {L} | cons(_, h, t) => let m = f(t, m, n) in {L:h t}",
    "if n <= 0 then {L} else append({L}, f(l, m, n - 1))",
    "if n < 0 then {L} else append({L}, f(l, m, n - 1))",
]


def expand(choose, form, names, depth):
    class Part:
        def __init__(self, kind):
            self.kind = kind

        def __format__(self, bound):
            seen = names | set(bound.split())
            if self.kind in WORDS:
                return choose.choice(WORDS[self.kind])
            if self.kind.isupper() and choose.random() < depth / 3:
                return expand(choose, choose.choice(FORMS[self.kind]), seen, depth - 1)
            variables = sorted(seen & set("lmt" if self.kind in "Ll" else "nh"))
            constants = {"L": ["nil", "[1]"], "N": ["2"]}.get(self.kind, [])
            return choose.choice(variables + constants)

    return form.format(**{kind: Part(kind) for kind in [*WORDS, *"LNln"]})


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.long
def test_no_run_exceeds_its_bound(seed):
    choose = random.Random(seed)
    sources = [
        f"f{i} : L(N), L(N), N -> L(N) allocates\ndef f{i}(l, m, n) = "
        + expand(choose, choose.choice(BODIES).replace("f(", f"f{i}("), set("lmn"), 3)
        for i in range(30)
    ]
    module = accepted("\n".join([SOURCE, *sources]))
    bounds = Bounds(module)
    checked = 0
    for i, source in enumerate(sources):
        function = module.functions[f"f{i}"]
        for _ in range(8):
            lists = [[choose.randint(-1, 3) for _ in range(choose.randrange(4))] for _ in "lm"]
            values = [*lists, choose.randint(-3, 5)]
            found = bounds.bound(function, values=values)
            if not isinstance(found, Bound):
                assert str(found) == "no linear bound", source
                break
            try:
                safe.run(function, (), values, Budget(heap=found.cells(values)))
            except RunError as error:
                pytest.fail(f"{error.diagnostic.message}: {found} at {values} for {source}")
            checked += 1
    assert checked > 80
