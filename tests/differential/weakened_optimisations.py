"""Each optimisation's side conditions, dropped one at a time: see mutation.py."""

from lfpl.aspects.sharing import Sharing
from lfpl.core.primitives import AT_LEAST, AT_MOST, GREATER, LESS
from lfpl.ir import branches, folding, modulo_cons, refill, reuse, simplify, sink, sizes
from lfpl.ir import nodes as ir


def runs_early(kind):
    return (
        modulo_cons,
        "may_run_early",
        lambda real, instr, *rest: isinstance(instr, kind) or real(instr, *rest),
    )


def sinks_past(kind):
    return (
        sink,
        "may_overwrite",
        lambda real, instr, *rest: not isinstance(instr, kind) and real(instr, *rest),
    )


def held_anywhere(real, cell, offset, value, known):
    return any(real(cell, other, value, known) for other in range(8))


def known_in_both_branches(real, order):
    found = real(order)
    for block in order:
        for target in block.exit.targets:
            if target in found:
                found.update(dict.fromkeys(block.exit.targets, found[target]))
    return found


def blind_to_strictness(real, branch):
    test = {AT_MOST: LESS, GREATER: AT_LEAST}.get(branch.test, branch.test)
    return real(ir.Branch(branch.args, branch.targets, test))


def wrapping(real, instr, words):
    return real(instr, words) or 0


WEAKENED_OPTIMISATIONS = {
    "tail-calls: the result need not be returned as it is": (
        modulo_cons.LastCall,
        "is_tail_call",
        lambda real, last: not last.after and len(last.returned) == len(last.call.dests),
    ),
    "tail-calls: constructors may follow": (
        modulo_cons.LastCall,
        "is_tail_call",
        lambda real, last: len(last.returned) == len(last.call.dests),
    ),
    "modulo-cons: any cell may be written early": runs_early(ir.Build),
    "modulo-cons: no call reaches a cell": (Sharing, "call_reaches", lambda *_: False),
    "modulo-cons: `new` may run early": runs_early(ir.New),
    "modulo-cons: `dispose` may run early": runs_early(ir.Dispose),
    "modulo-cons: arithmetic may run early": runs_early(ir.Arithmetic),
    "modulo-cons: the result may be put in two places": (
        modulo_cons,
        "only_placed",
        lambda real, last: bool(last.after) or real(last),
    ),
    "reuse: any known word is the right one": (
        reuse,
        "already_holds",
        lambda real, cell, offset, _, known: (cell, offset) in known,
    ),
    "reuse: the offset doesn't matter": (reuse, "already_holds", held_anywhere),
    "reuse: an equality holds in both branches": (reuse, "equalities", known_in_both_branches),
    "refill: a hole holds any word": (refill.Origins, "always_holds", lambda *_: True),
    "refill: a hole holds any word that was loaded": (
        refill.Origins,
        "is_loaded_from",
        lambda real, self, hole, word: isinstance(self.made_by.get(word), ir.Load),
    ),
    "refill: a hole holds any constant": (
        refill.Origins,
        "is_needless",
        lambda real, self, fill, known: isinstance(fill.args[1], int) or real(self, fill, known),
    ),
    "sink: a load may pass a store": sinks_past(ir.Build),
    "sink: a load may pass a call": sinks_past(ir.Invoke),
    "sink: a load may pass `dispose`": sinks_past(ir.Dispose),
    "sink: a load may pass the filling of a hole": sinks_past(ir.Fill),
    "simplify: unused arithmetic can't fail": (
        simplify,
        "is_removable",
        lambda real, instr: isinstance(instr, ir.Arithmetic) or real(instr),
    ),
    "simplify: an unused call can be dropped": (
        simplify,
        "is_removable",
        lambda real, i: (isinstance(i, ir.Invoke) and len(i.dests) == 1) or real(i),
    ),
    "simplify: constants can't fail": (folding, "_calculated", wrapping),
    "branches: `<=` asks the same as `<`": (branches, "_question", blind_to_strictness),
    "sizes: cells don't flow": (sizes._Places, "unify", lambda *_: None),
}
