"""Each rule for arrays, made unsound in one way at a time: see ../mutation.py.

Each comes with a program that it should spoil, and with that program's meaning.
"""

from types import SimpleNamespace
from unittest.mock import patch

from lfpl.aspects import parts
from lfpl.aspects.parts import PartSharing
from lfpl.core import arrays
from lfpl.core.tree import Number
from lfpl.flow.focus import _Opener
from lfpl.memory import arrays as steps
from lfpl.memory.arrays import ArraySteps
from lfpl.memory.ledger import Ledger

HEADING = """\
import std.array
def row(n) = array.make(2, n + 0)
def rows() = array.init(3, row)
"""


def program(body, meaning, more=""):
    source = f"{HEADING}{more}\ndef f() = {{ {body} }}"
    return SimpleNamespace(source=source, calls=[([], meaning)], is_careful=False)


def harmless(real, self, step, args):
    damage, result = self.trail.damage, real(self, step, args)
    self.trail.damage = damage
    return result


def ignoring(position, *rows):
    def weakening(real, self, step, args):
        if step.primitive in rows:
            args = [[None] * len(arg) if at == position else arg for at, arg in enumerate(args)]
        return real(self, step, args)

    return PartSharing, "access", weakening


def leaving_out(row):
    def weakening(real, self, primitive, *args, **named):
        return None if primitive is row else real(self, primitive, *args, **named)

    return Ledger, "operate", weakening


def out_of_reach(real, self, array):
    with patch.object(self.host, "reach", lambda: 0):
        return real(self, array)


def lasting(real, self, step):
    real(self, step)
    for piece, _ in self.ledger.now.pieces_of(self.ledger.values[step.dest], step.dest.type):
        piece.is_fleeting = False


def one_number(real, self, key):
    return real(self, "a number" if isinstance(key, Number) else key)


WEAKENED_ARRAYS = {
    "a store destroys nothing": (
        (PartSharing, "access", harmless),
        program("let a = row(1); let b = a; b[0] := 5; a[0] + b[0]", 6),
    ),
    "a view shares nothing": (
        ignoring(0, arrays.VIEW),
        program("let a = row(1); let v = a[..1]; a[0] := 5; v[0] + a[0]", 6),
    ),
    "an element shares nothing": (
        ignoring(0, arrays.INDEX),
        program("let g = rows(); let r = g[1]; r[0] := 5; r[0] + g[len(r) - 1][0]", 6),
    ),
    "an array doesn't hold what is stored in it": (
        ignoring(2, arrays.PUT, arrays.STORE),
        program("let g = rows(); let r = row(7); g[0] := r; r[0] := 5; r[0] + g[0][0]", 12),
    ),
    "a constant is never overwritten": (
        (PartSharing, "kept", lambda *_: set()),
        program("let a = [|1, 2|]; a[0] := 5; a[0]", 5),
    ),
    "a lent view never escapes": (
        (parts, "escaping", lambda *_: ()),
        program(
            "let b = row(1); let r = steal(mut b[..1]); r[0]",
            7,
            "def steal(mut a) = { a[0] := 7; let old = a; a := array.make(len(a), 0); old }",
        ),
    ),
    "all constant indices are one": (
        (_Opener, "number", one_number),
        program("let g = rows(); let n = g[0][0] + g[2][0]; g[1] := row(n); g[1][0]", 2),
    ),
    "an array that is read is dead": (
        (ArraySteps, "dead", out_of_reach),
        program("let g = rows(); let n = len(g[1..]); n + g[0][0] + g[2][1]", 4),
    ),
    "a view of a dead array frees nothing outside it": (
        leaving_out(arrays.TRIM),
        program("rows()[2..]", ((2, 2),)),
    ),
    "an array whose elements are moved keeps its block": (
        leaving_out(arrays.DISCARD),
        program("array.append(rows(), rows())[4]", (1, 1)),
    ),
    "the old elements outlast a map in place": (
        (ArraySteps, "recycle", lasting),
        program("array.map(rows(), fn(r) => r[0])", (0, 1, 2)),
    ),
    "any element fits the place of another": (
        (steps, "_fits", lambda *_: True),
        program("array.map(array.init(4, fn(i) => i as U8), fn(x) => x as N)", (0, 1, 2, 3)),
    ),
}
