"""Takes a module in which some function has a contract, and gives its `contract` errors.

A *root* is a function that has a contract, or calls one that has. Each is proved by itself:

    bodies, steps, calls    read it along all its paths, and write down goals and unknown relations
    guesses, invariants     find what holds of those relations
    attempt, termination    put the goals to the solver

A call of a function with no contract is first taken to give any value. If a goal that fails may
rest on it, the root is read again, with that call unfolded. Each step that can't fail is marked
`proved`.
"""

from functools import cached_property
from typing import Any

from lfpl.contracts import errors
from lfpl.contracts.attempt import Attempt
from lfpl.contracts.calls import Site, Unfolder
from lfpl.contracts.library import add_contracts
from lfpl.contracts.paths import Finding, Goal, Stake
from lfpl.contracts.program import CallGraph, with_loops
from lfpl.contracts.solver import Z3Solver, new_context
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Function, Module, Operation
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Source
from lfpl.walk import Walk, walk

# How often a root is read, each time with the calls in those that were last unfolded.
MOST_PASSES = 6
ERRORS_FOR_A_ROOT = 3


def prove(module: Module, home: Source) -> list[Diagnostic]:
    """`home` is the program's own file."""
    graph = CallGraph(module, home)
    add_contracts(filter(graph.is_library, module.functions.values()))
    prover, found = _RootProver(graph), dict[object, Diagnostic]()
    roots = [
        each
        for each in module.functions.values()
        if not graph.is_library(each)
        and (each.contract or (not each.origin and (graph.has_duties(each) or graph.relies(each))))
    ]
    steps: dict[Operation | Call, bool] = {}
    for root in roots:
        finding = walk(prover.finding(root, bool(root.contract and root.contract.total)))
        for error in finding.errors:
            found.setdefault((error.span.order, error.message), error)
        # Copies of one function may share a loop.
        steps |= {step: holds and steps.get(step, True) for step, holds in finding.steps.items()}
    for step, holds in steps.items():
        step.proved = holds and not found
    return list(found.values())


class _RootProver:
    def __init__(self, graph: CallGraph) -> None:
        self.graph = graph
        self.findings: dict[tuple[Function, bool], Finding] = {}

    @cached_property
    def context(self) -> Any:
        return new_context()

    def doubt(self, function: Function) -> Walk[Diagnostic | None]:
        graph, contract = self.graph, function.contract
        if graph.is_trusted(function):
            return None
        is_proved = graph.is_library(function) and contract and contract.total
        for each in graph.closures(function) if is_proved else [function]:
            if doubt := (yield self.finding(each, True)).doubt:
                return doubt  # type: ignore[no-any-return]
        return None

    def finding(self, root: Function, is_thorough: bool) -> Walk[Finding]:
        if (root, is_thorough) not in self.findings:
            attempt = yield from self.attempt(root, is_thorough)
            self.findings[root, is_thorough] = (
                self.judged(root, attempt) if attempt else _unread(root)
            )
        return self.findings[root, is_thorough]

    def attempt(self, root: Function, is_thorough: bool) -> Walk[Attempt | None]:
        wanted: set[Site] = set()
        for _ in range(MOST_PASSES):
            unfolder = Unfolder(root, self.graph, self, is_thorough, wanted)
            yield from unfolder.run()
            if unfolder.is_too_much:
                return None
            attempt = Attempt(unfolder, Z3Solver(unfolder.atoms, self.context))
            # A check is worth a second pass only to one who has asked for proofs.
            failed = [
                g for g in attempt.failed if root.contract or is_thorough or g.stake is Stake.DUTY
            ]
            if not (more := attempt.wanted(failed) - wanted):
                break
            wanted = wanted | more
        return attempt

    def judged(self, root: Function, attempt: Attempt) -> Finding:
        attempt.prove_speed()
        order = {goal: at for at, goal in enumerate(attempt.goals)}
        failed = sorted(attempt.failed, key=lambda goal: order.get(goal, len(order)))
        wrong = {goal.span: goal for goal in reversed(failed) if _is_an_error(root, goal)}
        found = list(map(attempt.error, list(wrong.values())[::-1][:ERRORS_FOR_A_ROOT]))
        if error := attempt.impossibility():
            found = [error]
        doubts = [each for each in failed if each.stake in (Stake.SAFETY, Stake.END)]
        doubt = attempt.error(doubts[0]) if doubts and attempt.unfolder.is_thorough else None
        steps = attempt.unfolder.steps | {each.step: False for each in failed if each.step}
        return Finding(found, doubt, steps)


def _is_an_error(root: Function, goal: Goal) -> bool:
    """What is wrong in a function that a copy is given is for the giver to answer for."""
    if root.origin and any(not each.function.host for each in goal.calls):
        return False
    is_total = bool(root.contract and root.contract.total)
    is_about_a_callee = root.origin and goal.stake is not Stake.DUTY
    return goal.stake is Stake.DUTY or (
        is_total and goal.stake is not Stake.SPEED and not is_about_a_callee
    )


def _unread(root: Function) -> Finding:
    exprs = (each for part in with_loops(root) for each in subexpressions(part.body))
    steps = {each: False for each in exprs if isinstance(each, Operation | Call)}
    return Finding([error := errors.too_large(root)], error, steps)
