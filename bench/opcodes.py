"""Count which opcodes follow which, and choose the VM's superinstructions from that.

    python -m bench.opcodes            the commonest pairs, and dispatches with and without fusing
    python -m bench.opcodes --write    choose again, and rewrite lfpl/vm/fusions.h

This builds the extension with its counter (-DLFPL_COUNT) under build/, and leaves the real one be.
"""

import argparse
import importlib.util
import re
import sys
import sysconfig
from array import array
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bench.fusing import KIN, SYSTEMS_KIN, Trace, choose, share_dispatched
from bench.process import CC, execute
from bench.suite import BENCH, BUILD, KERNELS, WORKLOADS, Workload

VM = BENCH.parent / "lfpl" / "vm"
FUSIONS = VM / "fusions.h"
# How many runs each part of the corpus chooses. The C compiler takes time quadratic in their sum.
FOR_CELLS, FOR_ARRAYS = 450, 400
HEADER = """\
/* Superinstructions: runs of steps that one dispatch executes, the most useful first. A step is an
 * opcode, and the operand that it takes from the last result or _ for none.
 * `python -m bench.opcodes --write` chooses them and writes this file.
 */
#define FUSIONS(X1, X2, X3, X4, X5, X6)"""


def load_counting_extension() -> None:
    library = BUILD / "counting.so"
    library.parent.mkdir(parents=True, exist_ok=True)
    flags = ["-O1", "-shared", "-fPIC", "-DLFPL_COUNT", "-I", sysconfig.get_path("include")]
    execute([*CC, *flags, *sorted(VM.glob("*.c")), "-o", library, "-lm"])
    spec = importlib.util.spec_from_file_location("lfpl.vm._core", library)
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)


def trace(checked, name: str, *args: int) -> Trace:
    from lfpl.ir.compile import FOR_THE_VM, compile_code
    from lfpl.values.run import Budget
    from lfpl.vm.machine import Machine

    code = checked.code(checked.function(name), (), compiled=True)
    machine = Machine(compile_code(code, FOR_THE_VM))
    machine.run(args, Budget())
    counts = array("q", machine.loaded.counts())
    return Trace.of(machine.instructions, counts[::3], counts[1::3], counts[2::3])


def traces() -> dict[str, list[Trace]]:
    from lfpl.checked import check
    from lfpl.modules.files import read

    def corpus(folder: Path) -> list[Trace]:
        programs = [check(read(path)) for path in sorted(folder.glob("*.lfpl"))]
        return [trace(p, f) for p in programs for f in p.functions if f.startswith("run_")]

    def suite(workloads: Sequence[Workload]) -> list[Trace]:
        return [trace(check(read(w.folder / "main.lfpl")), "main", w.n) for w in workloads]

    return {
        "corpus": corpus(BENCH / "corpus"),
        "workloads": suite(WORKLOADS),
        "systems corpus": corpus(BENCH / "corpus" / "systems"),
        "kernels": suite(KERNELS),
    }


def forwarding_steps() -> list[str]:
    from lfpl.vm._core import OPCODES

    return [
        f"{name},{operand}"
        for name, kinds in OPCODES
        for operand, kind in zip("abc", kinds.lstrip("!*"), strict=False)
        if kind in "rR"
    ]


def write_fusions(fusions: list[tuple[str, ...]]) -> None:
    lines = [HEADER, "   "]
    for run in fusions:
        entry = f" X{len(run)}({', '.join(run)})"
        if len(lines[-1] + entry) > 98:
            lines.append("   ")
        lines[-1] += entry
    FUSIONS.write_text(" \\\n".join(lines) + "\n")


def read_fusions() -> set[tuple[str, ...]]:
    return {tuple(run.split(", ")) for run in re.findall(r"X\d\((.*?)\)", FUSIONS.read_text())}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.opcodes", description=__doc__)
    parser.add_argument("--write", action="store_true", help="rewrite lfpl/vm/fusions.h")
    options = parser.parse_args()
    load_counting_extension()
    groups = traces()
    if options.write:
        # The benchmarks have no say, so that they measure what other programs would get.
        runs = choose(groups["corpus"], KIN, FOR_CELLS)
        runs = choose(groups["systems corpus"], SYSTEMS_KIN, FOR_ARRAYS, runs)
        write_fusions([(step,) for step in forwarding_steps()] + runs)

    pairs, programs = Counter(), [each for group in groups.values() for each in group]
    for each in programs:
        pairs.update(each.pairs())
    for (first, second), share in pairs.most_common(20):
        print(f"{share / len(programs):6.1%}  {first} {second}")
    fusions = read_fusions()
    for title, group in groups.items():
        print(f"{title}: {share_dispatched(group, fusions):.2f} dispatches for each instruction")


if __name__ == "__main__":
    main()
