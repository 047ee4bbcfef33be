"""Find the calls after which a routine only builds constructors and returns.

    r = call append(t, m)
    x = build cons d [1]=r         The call can come last, if it is told the hole x[1].
    return x

Each word of the result has a hole of its own, so a partition that gives two lists is such a call.
`loops.py` does the rewriting.
"""

from collections import Counter
from collections.abc import Collection

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.effects import Effect, effect_of
from lfpl.ir.nodes import Atom, Block
from lfpl.record import record

LONGEST_TAIL = 5_000
DEEPEST_TESTS = 4

# All that a call of a recursive group can do.
Effects = set[Effect]


@record
class LastCall:
    """A call, a copy of the straight code that follows it, and what is then returned."""

    call: ir.Invoke
    after: list[ir.Instr]
    returned: list[Atom]

    @property
    def is_tail_call(self) -> bool:
        return not self.after and self.returned == self.call.dests


def may_run_early(instr: ir.Instr, call: ir.Invoke, effects: Effects) -> bool:
    """Whether nobody can tell if `instr` runs before the call instead of after it."""
    if isinstance(instr, ir.Build):
        return instr.origin in call.unreached
    # The peak of cells in use stays the same, so long as no `new` passes a `dispose`.
    if isinstance(instr, ir.New):
        return Effect.FREES not in effects
    if isinstance(instr, ir.Dispose):
        return Effect.ALLOCATES not in effects and instr.origin in call.unreached
    return _is_harmless(instr)


def _is_harmless(instr: ir.Instr) -> bool:
    return effect_of(instr) is Effect.NONE


def _last_call_index(block: Block, group: Collection[ir.Routine]) -> int | None:
    for index in range(len(block.instrs) - 1, -1, -1):
        if isinstance(call := block.instrs[index], ir.Invoke):
            return index if call.routine in group else None
    return None


def last_call(block: Block, group: Collection[ir.Routine], effects: Effects) -> LastCall | None:
    """The block's last call, if it is to one of `group` and can be put off until the end."""
    index = _last_call_index(block, group)
    if index is None:
        return None
    call = block.instrs[index]
    assert isinstance(call, ir.Invoke)
    copier = graph.Copier()
    after: list[ir.Instr] = []
    instrs = block.instrs[index + 1 :]
    for _ in range(LONGEST_TAIL):
        if not all(may_run_early(instr, call, effects) for instr in instrs):
            return None
        after += map(copier.step, instrs)
        exit = copier.step(block.exit)
        if not isinstance(exit, ir.Jump):
            found = LastCall(call, after, exit.args)
            return found if isinstance(exit, ir.Return) and only_placed(found) else None
        [block] = exit.targets
        copier.atoms.update(zip(block.params, exit.args, strict=True))
        instrs = block.instrs
    return None


def only_placed(last: LastCall) -> bool:
    """Whether each word of the result is put in just one place, and never looked at."""
    unfinished: set[Atom] = set(last.call.dests)
    placed = Counter(last.returned)
    for instr in last.after:
        looked_at = instr.args
        if isinstance(instr, ir.Build):
            looked_at = instr.args[:1]
            placed.update(instr.args[1:])
            unfinished.update(instr.dests)
        if not unfinished.isdisjoint(looked_at):
            return False
    return all(placed[word] == 1 for word in last.call.dests)


def test_first(routine: ir.Routine, group: Collection[ir.Routine], effects: Effects) -> None:
    """Move a call below tests that don't need it, where it then becomes a last call.

    let r = keep(t) in if h > 0 then cons(d, h, r) else r
    if h > 0 then cons(d, h, keep(t)) else keep(t)
    """
    for block in graph.blocks(routine):
        index = _last_call_index(block, group)
        if index is not None and isinstance(block.exit, ir.Branch):
            call, *after = block.instrs[index:]
            if all(_is_harmless(instr) and not _needs(instr, call) for instr in after):
                trial = _with_call_below(call, block, graph.Copier(), DEEPEST_TESTS)
                leaves = trial[1] if trial else []
                if trial and leaves and all(last_call(leaf, group, effects) for leaf in leaves):
                    del block.instrs[index]
                    block.exit = trial[0]


def _needs(step: ir.Instr | ir.Exit, call: ir.Instr) -> bool:
    return any(arg in call.dests for arg in step.args)


def _with_call_below(
    call: ir.Instr, block: Block, copier: graph.Copier, depth: int
) -> tuple[ir.Exit, list[Block]] | None:
    """A copy of the tests that end `block`, and its leaves: each makes the call and returns.

    A way that fails makes the call first too, since that may fail in another way.
    """
    if not depth or _needs(block.exit, call):
        return None
    exit = copier.step(block.exit)
    exit.targets, leaves = [], []
    for target in block.exit.targets:
        exit.targets.append(copy := Block())
        if not target.targets:
            copy.instrs = [copier.step(instr) for instr in (call, *target.instrs)]
            copy.exit = copier.step(target.exit)
            if sum(isinstance(instr, ir.Invoke) for instr in copy.instrs) > 1:
                return None
            leaves += [copy] * isinstance(copy.exit, ir.Return)
        elif isinstance(target.exit, ir.Branch) and not target.instrs:
            if not (inner := _with_call_below(call, target, copier, depth - 1)):
                return None
            copy.exit = inner[0]
            leaves += inner[1]
        else:
            return None
    return exit, leaves
