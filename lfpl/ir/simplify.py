"""Tidying that the other optimisations rely on: constants, copies, straight jumps and dead code.

x = 2 + 3                       return 5
y = l[0]
if x < 9 goto a else b
a: goto c(x)   c(z): return z
"""

import operator
from collections.abc import Callable

from lfpl.core.builtins import LARGEST, SMALLEST
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import TAGS
from lfpl.ir.nodes import Atom, Block, Var

# Each round can open the way for another, but a few get all that matters.
ROUNDS = 4

TESTS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "small": lambda word, count: 0 <= word < count,
    "tag": lambda word, tag: word % TAGS == tag,
}


def simplify(routine: ir.Routine) -> None:
    for _ in range(ROUNDS):
        order = graph.blocks(routine)
        if not _propagate(order):
            break
    order = graph.blocks(routine)
    _remove_dead(order)
    _merge_straight_jumps(order)


def calculate(operator: str, left: int, right: int) -> int | None:
    """The value of some arithmetic, or None if it has to fail when it runs."""
    if operator in "/%":
        if right == 0:
            return None
        quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
        result = quotient if operator == "/" else left - quotient * right
    else:
        result = {"+": left + right, "-": left - right, "*": left * right}[operator]
    return result if SMALLEST <= result <= LARGEST else None


def chosen_target(exit: ir.Exit, args: list[Atom]) -> Block | None:
    """Where a branch or a switch goes with these arguments, if they are constants."""
    match exit, args:
        case ir.Branch(operator=test), [int(left), int(right)]:
            return exit.targets[not TESTS[test](left, right)]
        case ir.Switch(low=low, on_tag=on_tag), [int(word)]:
            index = (word % TAGS if on_tag else word) - low
            return exit.targets[index if 0 <= index < len(exit.targets) else -1]
    return None


def can_fail(instr: ir.Arithmetic) -> bool:
    divisor = instr.args[1]
    return instr.operator not in "/%" or isinstance(divisor, Var) or divisor in (0, -1)


def _known_value(instr: ir.Instr) -> Atom | None:
    match instr:
        case ir.CellOf() if instr.alternative.tag == 0:
            return instr.args[0]
        case ir.Compare(args=[int(left), int(right)]):
            return int(TESTS[instr.operator](left, right))
        case ir.Arithmetic(args=[int(left), int(right)]):
            return calculate(instr.operator, left, right)
        case (
            ir.Arithmetic(operator="+" | "-", args=[same, 0])
            | ir.Arithmetic(operator="*" | "/", args=[same, 1])
        ):
            return same
        case ir.Arithmetic(operator="+", args=[0, same]):
            return same
    return None


def _propagate(order: list[Block]) -> bool:
    """One pass forward. True if another might find more."""
    sources = graph.predecessors(order)
    renaming = graph.Renaming()
    defined: dict[Atom, ir.CellOf | ir.Compare] = {}
    passed: set[Block] = set()
    again = False
    for block in order:
        if block.params and sources[block]:
            dropped = _drop_fixed_params(block, sources[block], renaming)
            again |= dropped and not passed.issuperset(sources[block])
        passed.add(block)
        kept = []
        for instr in block.instrs:
            renaming.apply(instr)
            if isinstance(instr, ir.Build):
                if isinstance(cell := defined.get(instr.args[0]), ir.CellOf):
                    instr.args[0], instr.cell_tag = cell.args[0], cell.alternative.tag
            elif isinstance(instr, ir.CellOf | ir.Compare | ir.Arithmetic):
                if (value := _known_value(instr)) is not None:
                    renaming[instr.dests[0]] = value
                    continue
                if not isinstance(instr, ir.Arithmetic):
                    defined[instr.dests[0]] = instr
            kept.append(instr)
        block.instrs = kept
        renaming.apply(block.exit)
        match block.exit:
            case ir.Branch(operator="==" | "!=", args=[tested, 0]) as branch:
                if isinstance(comparison := defined.get(tested), ir.Compare):
                    targets = branch.targets[:: 1 if branch.operator == "!=" else -1]
                    block.exit = ir.Branch(list(comparison.args), targets, comparison.operator)
        if target := chosen_target(block.exit, block.exit.args):
            block.jump(target)
            again = True
    return again


def _drop_fixed_params(block: Block, sources: list[Block], renaming: graph.Renaming) -> bool:
    """Replace each parameter that only ever has one value."""
    needed = []
    for index, param in enumerate(block.params):
        values = {renaming.atom(source.exit.args[index]) for source in sources} - {param}
        needed.append(len(values) != 1)
        if len(values) == 1:
            renaming[param] = values.pop()
    _keep_params(block, sources, needed)
    return not all(needed)


def _keep_params(block: Block, sources: list[Block], needed: list[bool]) -> None:
    if not all(needed):
        block.params = [param for param, keep in zip(block.params, needed, strict=True) if keep]
        for exit in (source.exit for source in sources):
            exit.args = [arg for arg, keep in zip(exit.args, needed, strict=True) if keep]


def is_removable(instr: ir.Instr) -> bool:
    """Whether the instruction matters only for its result. A call may fail or never end."""
    if isinstance(instr, ir.Arithmetic):
        return not can_fail(instr)
    return isinstance(instr, ir.Load | ir.CellOf | ir.Compare | ir.Hole | ir.SlotHole | ir.GetSlot)


def _remove_dead(order: list[Block]) -> None:
    needs: dict[Atom, list[Atom]] = {}
    pending: list[Atom] = []
    for block in order:
        for instr in block.instrs:
            if is_removable(instr):
                needs[instr.dests[0]] = instr.args
            else:
                pending += instr.args
        if isinstance(block.exit, ir.Jump):
            for param, arg in zip(block.exit.targets[0].params, block.exit.args, strict=True):
                needs.setdefault(param, []).append(arg)
        else:
            pending += block.exit.args
    while pending:
        pending += needs.pop(pending.pop(), ())
    if needs:
        sources = graph.predecessors(order)
        for block in order:
            block.instrs = [i for i in block.instrs if not (i.dests and i.dests[0] in needs)]
            _keep_params(block, sources[block], [param not in needs for param in block.params])


def _merge_straight_jumps(order: list[Block]) -> None:
    sources = graph.predecessors(order)
    merged = set()
    for block in order:
        while block not in merged and isinstance(block.exit, ir.Jump):
            [target] = block.exit.targets
            if len(sources[target]) > 1 or target.params:
                break
            block.instrs += target.instrs
            block.exit = target.exit
            merged.add(target)
