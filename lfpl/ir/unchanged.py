"""Finds the words that come back unchanged, from a round of a loop or from a call.

    b.1, a.1, n.1 = call sort(b, a, n)              call sort(a, n)
    check i in n.1                                  check i in n

A store gives back the array's own three words, and so nearly every loop and every function with a
`mut` array does. A recursive call is taken to do so too, until some path shows that it doesn't.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import compress

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.walk import recursive_groups

# These bound the work: the rounds for one recursion, and the levels of a nest of loops.
MOST_ROUNDS, DEEPEST_NEST = 12, 8

# Stands for the result of a call of which no way to return has been found yet.
_NOT_YET = Var()
# For each word of a routine's result: the parameter that it is, or _NOT_YET, or None.
_GivenBack = dict[Routine, Sequence[Var | None]]


def keep_unchanged(unit: ir.Unit, tidy: Callable[[Routine], None]) -> None:
    given_back: _GivenBack = {}
    for group in recursive_groups(unit.routines, graph.callees):
        _summarise(group, given_back)
        for routine in group:
            if _use_originals(routine, given_back):
                tidy(routine)


def merge_unchanged(routine: Routine) -> None:
    """Within one routine."""
    _use_originals(routine, {})


def _summarise(group: list[Routine], given_back: _GivenBack) -> None:
    given_back.update({routine: [_NOT_YET] * routine.results for routine in group})
    for _ in range(MOST_ROUNDS):
        before = [given_back[routine] for routine in group]
        for routine in group:
            given_back[routine] = _results(routine, given_back)
        if before == [given_back[routine] for routine in group]:
            for routine in group:
                given_back[routine] = [None if v is _NOT_YET else v for v in given_back[routine]]
                _note_assurances(routine, given_back[routine])
            return
    for routine in group:
        del given_back[routine]


def _results(routine: Routine, given_back: _GivenBack) -> list[Var | None]:
    order = graph.blocks(routine)
    originals = _originals(order, given_back)
    params: dict[Atom, Var] = {var: var for var in (*routine.entry.params, _NOT_YET)}
    returns = [block.exit.args for block in order if isinstance(block.exit, ir.Return)]
    columns = ([args[at] for args in returns] for at in range(routine.results))
    found = (_the_one([originals.get(word, word) for word in column]) for column in columns)
    return [None if word is None else params.get(word) for word in found]


def _note_assurances(routine: Routine, given_back: Sequence[Var | None]) -> None:
    """So `make(n, x)` still shows that `n` is a length, once its result is `n` itself."""
    for at, bounds in routine.result_bounds.items():
        if param := given_back[at]:
            routine.assures[routine.entry.params.index(param)] = bounds


def _the_one(words: list[Atom]) -> Atom | None:
    found = set(words) - {_NOT_YET} or {_NOT_YET}
    return found.pop() if len(found) == 1 else None


def _copies(order: list[Block], given_back: _GivenBack) -> dict[Atom, list[Atom]]:
    """Each variable that is only ever given other words, with those words."""
    found: dict[Atom, list[Atom]] = {}
    for block in order:
        for call in block.instrs:
            if isinstance(call, ir.Invoke) and call.routine in given_back:
                args = dict(zip(call.routine.entry.params, call.args, strict=True))
                for dest, param in zip(call.dests, given_back[call.routine], strict=True):
                    if param:
                        found[dest] = [args.get(param, _NOT_YET)]
        if isinstance(block.exit, ir.Jump):
            for param, arg in zip(block.targets[0].params, block.exit.args, strict=True):
                found.setdefault(param, []).append(arg)
    return found


def _originals(order: list[Block], given_back: _GivenBack) -> dict[Atom, Atom]:
    """Variables that are given only each other and one more word are all that word."""
    copies = _copies(order, given_back)
    found: dict[Atom, Atom] = {}

    def settle(variables: Iterable[Atom], depth: int) -> None:
        among = dict.fromkeys(variables)
        for group in recursive_groups(among, lambda var: filter(among.__contains__, copies[var])):
            own = set(group)
            others = [found.get(w, w) for var in group for w in copies[var] if w not in own]
            if (word := _the_one(others)) is not None:
                found.update(dict.fromkeys(group, word))
            elif depth and len(group) > 1:
                settle((var for var in group if own.issuperset(copies[var])), depth - 1)

    settle(copies, DEEPEST_NEST)
    return found


def _use_originals(routine: Routine, given_back: _GivenBack) -> bool:
    order = graph.blocks(routine)
    originals = _originals(order, given_back)
    for block in order if originals else ():
        for step in block.steps():
            step.args = [originals.get(arg, arg) for arg in step.args]
    return bool(originals)


def trim_signatures(unit: ir.Unit, tidy: Callable[[Routine], object]) -> None:
    """Drop the results that no caller uses, and then the parameters that nothing uses."""
    calls: dict[Routine, list[ir.Invoke]] = {routine: [] for routine in unit.routines}
    used: set[Atom] = set()
    for routine in unit.routines:
        used |= _used(routine)
        for instr in graph.instructions(routine):
            if isinstance(instr, ir.Invoke):
                calls[instr.routine].append(instr)
    entries = {entry.routine for entry in unit.entries}
    for group in recursive_groups(unit.routines, graph.callees):
        for routine in group:
            if routine not in entries:
                _trim_results(routine, calls[routine], used)
            tidy(routine)
            if routine not in entries:
                _trim_params(routine, calls[routine])


def _used(routine: Routine) -> set[Atom]:
    return {arg for block in graph.blocks(routine) for step in block.steps() for arg in step.args}


def _trim_results(routine: Routine, calls: list[ir.Invoke], used: set[Atom]) -> None:
    wanted = [any(call.dests[at] in used for call in calls) for at in range(routine.results)]
    routine.results = sum(wanted)
    for call in calls:
        call.dests = list(compress(call.dests, wanted))
    for block in graph.blocks(routine):
        if isinstance(block.exit, ir.Return):
            block.exit.args = list(compress(block.exit.args, wanted))


def _trim_params(routine: Routine, calls: list[ir.Invoke]) -> None:
    used = _used(routine)
    wanted = [param in used for param in routine.entry.params]
    routine.entry.params = list(compress(routine.entry.params, wanted))
    for call in calls:
        call.args = list(compress(call.args, wanted))
