"""Skip tests whose outcome is known: from an earlier test, or on the way into a join.

    a: goto c(0)                    a: goto missing
    b: goto c(1)                    b: goto found
    c(x): if x == 0 goto missing else found

This is what an inlined predicate or a function that gives an option leaves behind.
"""

from lfpl.core.primitives import AT_LEAST, AT_MOST, GREATER, LESS, UNEQUAL, Comparison
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import TAGS
from lfpl.ir.nodes import Atom, Block
from lfpl.ir.simplify import chosen_target

# Stands for a cell's address, of which tests can tell only that it is large and has its tag.
SOME_ADDRESS = TAGS << 40
# Larger tables and more widely used values are not worth the search.
MOST_TARGETS = 16
ORDERS = LESS, AT_MOST, GREATER, AT_LEAST

_Question = tuple[Comparison, Atom, Atom]


def skip_known_tests(routine: ir.Routine) -> None:
    order = graph.blocks(routine)
    addresses: dict[Atom, Atom] = {
        instr.dests[0]: SOME_ADDRESS + instr.alternative.tag
        for block in order
        for instr in block.instrs
        if isinstance(instr, ir.Build)
    }
    _fold_repeated(order, addresses)
    _thread_joins(graph.blocks(routine), addresses)
    _copy_returns(graph.blocks(routine))


def _chosen(exit: ir.Exit, args: list[Atom], addresses: dict[Atom, Atom]) -> Block | None:
    """Nothing is known of how one address stands to another."""
    if len(args) == 1 or (len(args) == 2 and isinstance(args[1], int)):
        args = [addresses.get(args[0], args[0]), *args[1:]]
    return chosen_target(exit, args)


def _question(branch: ir.Branch) -> tuple[_Question, bool]:
    """The test in a normal form, and the answer to that which leads to the first target."""
    left, right = branch.args
    test, first = branch.test, True
    if test in (UNEQUAL, AT_LEAST, AT_MOST):
        test, first = test.negated, False
    return ((LESS, right, left) if test is GREATER else (test, left, right)), first


def _fold_repeated(order: list[Block], addresses: dict[Atom, Atom]) -> None:
    answers: dict[_Question, bool] = {}
    learned: dict[Block, tuple[_Question, bool]] = {}
    for block in graph.Dominators(order).scoped(answers):
        if block in learned:
            answers.setdefault(*learned[block])
        exit = block.exit
        if target := _chosen(exit, exit.args, addresses):
            block.jump(target)
        elif isinstance(exit, ir.Branch):
            question, first = _question(exit)
            if question in answers:
                block.jump(exit.targets[answers[question] != first])
            else:
                learned[exit.targets[0]] = question, first
                learned[exit.targets[1]] = question, not first


def _thread_joins(order: list[Block], addresses: dict[Atom, Atom]) -> None:
    def outcome(source: Block, join: Block) -> Block | None:
        passed: dict[Atom, Atom] = dict(zip(join.params, source.exit.args, strict=True))
        args = [passed.get(arg, arg) for arg in join.exit.args]
        return _chosen(join.exit, args, addresses)

    sources = graph.predecessors(order)
    number = {block: at for at, block in enumerate(order)}

    def is_counted_loop(join: Block) -> bool:
        """Its test stays at its head, where versions.py looks for it."""
        counts = isinstance(join.exit, ir.Branch) and join.exit.test in ORDERS
        return counts and any(number[source] >= number[join] for source in sources[join])

    joins = [
        join
        for join in order[1:]
        if join.params and not join.instrs and 1 < len(join.exit.targets) <= MOST_TARGETS
        if any(outcome(source, join) for source in sources[join]) and not is_counted_loop(join)
    ]
    if not joins:
        return
    dominators = graph.Dominators(order)
    uses = graph.uses(order, [param for join in joins for param in join.params])
    # A threaded jump passes on new arguments that `uses` knows nothing of, so neighbours wait.
    disturbed: set[Block] = set()
    for join in joins:
        targets = list(graph.successors(join))
        if disturbed.intersection([join, *sources[join], *targets]):
            continue
        shares = [
            dominators.share_out([use for use in uses[param] if use[0] is not join], targets)
            for param in join.params
        ]
        if None in shares:
            continue
        disturbed.update([join, *sources[join], *targets])
        entrances = {}
        for target in targets:
            entrance = Block([param.copy() for param in join.params], target.instrs, target.exit)
            for old, new, share in zip(join.params, entrance.params, shares, strict=True):
                graph.rename(share[target] if share else [], old, new)
            target.instrs = []
            target.jump(entrance, list(join.params))
            entrances[target] = entrance
        for source in sources[join]:
            jump = entrances.get(source, source)
            if chosen := outcome(jump, join):
                jump.exit.targets = [entrances[chosen]]


def _copy_returns(order: list[Block]) -> None:
    """A jump to a block that only returns, returns."""
    for block in reversed(order):
        if isinstance(block.exit, ir.Jump):
            [target] = block.exit.targets
            if isinstance(target.exit, ir.Return) and not target.instrs:
                passed: dict[Atom, Atom] = dict(zip(target.params, block.exit.args, strict=True))
                block.exit = ir.Return([passed.get(arg, arg) for arg in target.exit.args], [])
