"""Finds the loops whose rounds don't depend on each other, so that strips.c can run many at a time.

        STRIPS  i, n, 4
  body: GETF64  t, i, x, 0      Elements are taken side by side.
        FMUL    t, t, a         A round reads no register that the one before has written, but for
        FADD    sum, sum, t     one that only gathers values, or goes up by a constant.
        PUTF64  t, i, y, 0      It may write one element, after all that it reads.
        NEXT    i, n, body

Whether two arrays overlap is known only in the run, so strips.c sees to that.
"""

from bisect import bisect_left
from collections import Counter

from lfpl.record import record, replace
from lfpl.vm._core import FOLDING_OPCODES, LONGEST_BODY, SHORTEST_SWEEP, STRIP_OPCODES
from lfpl.vm.bytecode import OPERANDS, Instruction

# For the instruction that closes a loop, the one that goes before it.
OPENING = {"NEXT": "STRIPS", "NEXTI": "STRIPSI", "JNZ": "STRIPSZ"}
READS, WRITES = ("GET", "INDEX"), ("PUT", "ASSIGN")
LOADS, ADDING = ("LOAD", "FLOAD"), ("ADDI", "WADDI")


@record
class _Ramp:
    """The sum of some registers as a round finds them, and a constant. Each round adds `step`."""

    terms: tuple[int, ...] = ()
    constant: int = 0
    step: int = 0


def with_strips(code: list[Instruction], start: int) -> list[Instruction]:
    """Takes and gives a routine's instructions, the first of which has the address `start`."""
    closing = {}
    for end, last in enumerate(code):
        if last.name in OPENING and 0 < end - (head := last.operands[-1] - start) <= LONGEST_BODY:
            is_short = last.name == "NEXTI" and last.operands[1] < SHORTEST_SWEEP
            if not is_short and _is_independent(code[head:end], last):
                closing[head] = end
    if not closing:
        return code
    heads, ends, result = sorted(closing), set(closing.values()), []
    for at, instruction in enumerate(code):
        if at in closing:
            last = code[closing[at]]
            counter, limit = [*last.operands[:-1], 0][:2]
            result.append(Instruction(OPENING[last.name], [counter, limit, closing[at] - at]))
        if OPERANDS[instruction.name].endswith("t"):
            passed = bisect_left(heads, instruction.operands[-1] - start)
            instruction.operands[-1] += passed + (at in ends)
        result.append(instruction)
    return result


def _registers(instruction: Instruction, kinds: str) -> list[int]:
    operands = zip(OPERANDS[instruction.name], instruction.operands, strict=True)
    return [operand for kind, operand in operands if kind in kinds]


def _is_independent(body: list[Instruction], last: Instruction) -> bool:
    accesses = [each for each in body if each.name not in STRIP_OPCODES]
    reads = accesses[:-1] if accesses and accesses[-1].name.startswith(WRITES) else accesses
    if not all(each.name in LOADS or each.name.startswith(READS) for each in reads):
        return False
    writers = Counter(register for each in body for register in _registers(each, "oO"))
    steps = _carried_steps(body, writers)
    if steps is None:
        return False
    counter = last.operands[0]
    if last.name == "JNZ":
        return steps.get(counter) == -1 and _walks_in_step(body, steps, writers)
    is_counted = not writers.keys() & _registers(last, "x")
    return is_counted and _walks_in_step(body, {**steps, counter: 1}, writers)


def _carried_steps(body: list[Instruction], writers: Counter[int]) -> dict[int, int] | None:
    """What a round adds to each register that it steps. None if it carries any but a fold's."""
    mentions = Counter(register for each in body for register in _registers(each, "oOrRx"))
    steps = {
        each.operands[0]: each.operands[2]
        for each in body
        if each.name in ADDING and each.operands[0] == each.operands[1]
        if writers[each.operands[0]] == 1
    }
    stale = writers.keys() - steps
    for each in body:
        results = _registers(each, "oO")
        carried = [register for register in _registers(each, "rRx") if register in stale]
        if carried and not (
            each.name in FOLDING_OPCODES and carried == results and mentions[results[0]] == 2
        ):
            return None
        stale.difference_update(results)
    return steps


def _walks_in_step(body: list[Instruction], steps: dict[int, int], writers: Counter[int]) -> bool:
    """Each array is walked in order, and none is plainly read behind where it is written."""
    mentioned = {register for each in body for register in _registers(each, "rRx")}
    fixed = mentioned - writers.keys() - steps.keys()
    ramps = {
        register: _Ramp((register,), 0, steps.get(register, 0)) for register in {*fixed, *steps}
    }
    lowest: dict[tuple[int, ...], int] = {}
    for each in body:
        if each.name not in STRIP_OPCODES:
            size = _element_bytes(each)
            place, is_write = _address(each, size, ramps, fixed), each.name.startswith(WRITES)
            if not place or place.step not in ((size,) if is_write else (size, 0)):
                return False
            lowest[place.terms] = min(lowest.get(place.terms, place.constant), place.constant)
            if is_write and lowest[place.terms] < place.constant:
                return False
        ramp = _ramp_from(each, ramps)
        for register in _registers(each, "oO"):
            ramps.pop(register, None)
            if ramp:
                ramps[register] = ramp
    return True


def _element_bytes(access: Instruction) -> int:
    return int("".join(filter(str.isdigit, access.name)) or 64) // 8


def _address(
    access: Instruction, size: int, ramps: dict[int, _Ramp], fixed: set[int]
) -> _Ramp | None:
    index: _Ramp | None = _Ramp()
    if access.name in LOADS:
        base, offset = ramps.get(access.operands[1]), access.operands[2]
    else:
        index, base = map(ramps.get, access.operands[1:3])
        offset = access.operands[3]
        if OPERANDS[access.name].endswith("x"):
            base, offset = base if offset in fixed else None, 0
    if not base or not index:
        return None
    constant = base.constant + index.constant * size + offset
    return _Ramp(base.terms + index.terms, constant, base.step + index.step * size)


def _ramp_from(instruction: Instruction, ramps: dict[int, _Ramp]) -> _Ramp | None:
    match instruction.name, instruction.operands:
        case "ADDI" | "WADDI", [_, source, constant] if source in ramps:
            return replace(ramps[source], constant=ramps[source].constant + constant)
        case "ADD", [_, first, second] if first in ramps and second in ramps:
            left, right = ramps[first], ramps[second]
            if not (left.step and right.step):
                terms = tuple(sorted(left.terms + right.terms))
                return _Ramp(terms, left.constant + right.constant, left.step + right.step)
    return None
