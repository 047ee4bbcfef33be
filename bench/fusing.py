"""Choose the runs of opcodes that save the most dispatches over a set of programs."""

import heapq
import random
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

LONGEST = 6
# A longer run must be in several programs to be chosen.
PAIR = 2
# Another program would have written some tests and sums the other way. So each trace also counts in
# disguises, with opcodes swapped for their kin.
DISGUISES = 8
CHANCE_OF_SWAP = 0.35
KIN = [
    [f"{name},{operand}" for name in names.split() for operand in operands]
    for names, forms in (
        ("JZ JNZ JZ JNZ JTAG JNTAG", ("_", "a")),
        ("JLT JGE JLT JGE JEQ JNE", ("_", "ab")),
        ("JEQI JNEI JLTI JGEI", ("_", "a")),
        ("ADD ADD ADD SUB MUL MOD", ("_", "bc")),
        ("ADDI ADDI ADDI MULI MODI MODP", ("_", "b")),
        ("LOAD LOAD LOAD LOAD2", ("_",)),
        ("STORE STORE STORE STOREI", ("_", "a")),
        ("MOVE MOVE MOVE MOVE CONST", ("_",)),
        ("RET RET RETI", ("_",)),
    )
    for operands in forms
]
# The same, for programs on arrays.
SYSTEMS_KIN = [
    [f"{name},{operand}" for name in names.split() for operand in operands]
    for names, forms in (
        ("JLT JGE JLT JGE JEQ JNE", ("_", "ab")),
        ("JEQI JNEI JLTI JGEI JZ JNZ", ("_", "a")),
        ("NEXT NEXT NEXTI", ("_",)),
        ("ADD ADD ADD ADD SUB MUL", ("__bc",)),
        ("MIN MAX", ("bc",)),
        ("EQ NE", ("bc",)),
        ("XOR XOR OR AND WADD", ("_", "bc")),
        ("ANDI SHRI SHLI", ("_", "b")),
        ("FADD FSUB FMUL", ("_", "bc")),
        ("GET64 GET64 INDEX64 GETU8 GETU8 INDEXU8 GETU32", ("_", "b")),
        ("GETF64 INDEXF64", ("_", "b")),
        ("PUT64 PUT64 ASSIGN64 PUT8 PUT8 ASSIGN8", ("_", "a")),
        ("PUTF64 ASSIGNF64", ("_", "a")),
    )
    for operands in forms
]

Run = tuple[str, ...]


@dataclass(frozen=True)
class Trace:
    """For each instruction that ran: its step (as in fusions.h), and its share of all that ran.

    `stays` is the part of that share which went on to the next instruction, and `guess` is the
    loader's guess at that (`chance_of_falling_through` in handlers.c).
    """

    names: Run
    shares: list[float]
    stays: list[float]
    guess: list[float]

    @staticmethod
    def of(instructions, runs, jumps, forwarded) -> "Trace":
        from lfpl.vm._core import OPCODES

        operands = dict(OPCODES)

        def guess(at: int) -> float:
            name = instructions[at].name
            if name == "CALL" or operands[name].startswith(("!", "*")):
                return 0
            if "t" not in operands[name]:
                return 1
            return 0.125 if instructions[at].operands[-1] <= at else 0.5

        total = sum(runs)
        ran = [at for at, count in enumerate(runs) if count > total / 5000]
        goes_on = {at for at, after in pairwise(ran) if after == at + 1}
        return Trace(
            tuple(f"{instructions[at].name},{'_abc'[forwarded[at]]}" for at in ran),
            [runs[at] / total for at in ran],
            [1 - jumps[at] / runs[at] if at in goes_on and guess(at) else 0 for at in ran],
            [guess(at) if at in goes_on else 0 for at in ran],
        )

    def pairs(self) -> Counter:
        found = Counter()
        for at, stays in enumerate(self.stays):
            if stays:
                found[self.names[at : at + 2]] += self.shares[at] * stays
        return found

    def runs(self) -> Iterator[Run]:
        for at in range(len(self.names)):
            for end in range(at + 1, at + LONGEST):
                if not self.stays[end - 1]:
                    break
                yield self.names[at : end + 1]

    def disguised(self, chance: random.Random, families: list[list[str]]) -> "Trace":
        def swap(step: str) -> str:
            kin = next((family for family in families if step in family), (step,))
            return chance.choice(kin) if chance.random() < CHANCE_OF_SWAP else step

        return replace(self, names=tuple(map(swap, self.names)))

    def handler_ends(self, fusions: Collection[Run]) -> list[int]:
        """Where the handler of each instruction ends, as the loader chooses it."""
        names, guess = self.names, self.guess
        likely, ends = [0.0] * (len(names) + 1), [0] * len(names)
        for at in reversed(range(len(names))):
            chance = guess[at]
            best, ends[at] = chance * likely[at + 1], at + 1
            for end in range(at + 2, at + LONGEST + 1):
                if not chance:
                    break
                chance *= guess[end - 1]
                if names[at:end] in fusions and chance * likely[end] <= best:
                    best, ends[at] = chance * likely[end], end
            likely[at] = 1 + best
        return ends

    def dispatches(self, fusions: Collection[Run]) -> float:
        arriving = [*self.shares, 0.0]
        for at, stays in enumerate(self.stays):
            arriving[at + 1] -= self.shares[at] * stays
        for at, end in enumerate(self.handler_ends(fusions)):
            flow = arriving[at]
            for stays in self.stays[at:end]:
                flow *= stays
            arriving[end] += flow
        return sum(arriving)


def share_dispatched(traces: list[Trace], fusions: Collection[Run]) -> float:
    return sum(trace.dispatches(fusions) for trace in traces) / len(traces)


def choose(
    programs: list[Trace], families: list[list[str]], count: int, before: Collection[Run] = ()
) -> list[Run]:
    """Adds `count` runs to those chosen `before`: greedily, by the dispatches that each saves."""
    chance = random.Random(0)
    traces: list[Trace] = []
    found_in, owners = defaultdict(set), defaultdict(set)
    for owner, program in enumerate(programs):
        disguises = [program.disguised(chance, families) for _ in range(DISGUISES)]
        for trace in (program, program, *disguises):
            for run in trace.runs():
                found_in[run].add(len(traces))
                owners[run].add(owner)
            traces.append(trace)

    chosen = dict.fromkeys(before)
    costs = [trace.dispatches(chosen) for trace in traces]

    def costs_with(run: Run) -> dict[int, float]:
        chosen[run] = None
        found = {index: traces[index].dispatches(chosen) for index in found_in[run]}
        del chosen[run]
        return found

    # Gains mostly shrink as others are chosen, so only the best so far needs another look.
    common = (run for run in found_in if len(owners[run]) > 1 or len(run) == PAIR)
    queue = sorted((-float("inf"), run) for run in common if run not in chosen)
    while queue and len(chosen) < len(before) + count:
        _, run = heapq.heappop(queue)
        after = costs_with(run)
        # A long run is less likely to turn up in another program.
        change = sum(cost - costs[index] for index, cost in after.items()) / (len(run) - 1)
        if queue and change > queue[0][0]:
            heapq.heappush(queue, (change, run))
        elif change < 0:
            chosen[run] = None
            for index, cost in after.items():
                costs[index] = cost
    return list(chosen)
