"""Holds many generated programs to every property, and feeds damaged copies to the readers.

python -m tests.differential.fuzz --programs 100000 --seed 0
"""

import argparse
import faulthandler
import gc
import os
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from functools import partial

from tabulate import tabulate

from lfpl.checked import ENGINES as RUNNERS
from lfpl.vm import _core
from tests.differential import damage
from tests.differential.bounds import programs as bound_programs
from tests.differential.bounds import properties as bound_properties
from tests.differential.contracts import programs as contract_programs
from tests.differential.contracts import properties as contract_properties
from tests.differential.dice import Dice
from tests.differential.generator import (
    ALIASED,
    LEFT_OUT_CELLS,
    NAMED,
    STYLES,
    SUGARED,
    TEXTBOOK,
    generate,
)
from tests.differential.properties import ENGINES, checked_text, examine, planned_trials, smallest
from tests.differential.resources import programs as resource_programs
from tests.differential.resources import properties as resource_properties
from tests.differential.systems import programs, properties, reduce

SYSTEMS, RESOURCES, CONTRACTS, BOUNDS = "systems", "resources", "contracts", "bounds"
# Compiling takes most of a systems program's time.
OTHER_VM_EVERY, NATIVE_EVERY = 4, 20
COMPILED_EVERY = 10
BATCH = 100
HANG_SECONDS = 300
MOST_FAILURES = 5


def style_of(seed):
    return (NAMED, NAMED, LEFT_OUT_CELLS, TEXTBOOK, ALIASED, SUGARED)[seed % 6]


def engines_for(seed):
    """The optimisations take turns at being alone, which nearly halves the time."""
    alone = [name for name in ENGINES if name.startswith("vm with only")]
    alone.pop(seed % len(alone))
    return {name: engine for name, engine in ENGINES.items() if name not in alone}


def start_worker():
    faulthandler.enable()
    gc.freeze()
    gc.set_threshold(50_000)


def damage_tally(seed):
    """Damage the program of this seed, its arguments and its bytecode."""
    dice = Dice(seed)
    program = generate(dice, style_of(seed))
    tally = Counter({"damaged sources": 1})
    tally["damaged sources accepted"] += damage.parser_survives(dice, program.source)
    checked = checked_text(program.source)
    if checked.diagnostics:
        return tally
    for trial in planned_trials(program, checked)[:1]:
        for _ in range(10):
            tally["damaged arguments"] += 1
            tally["damaged arguments read"] += damage.reader_survives(dice, checked.module, trial)
        tally["damaged images"] += 10
        tally["damaged images loaded"] += damage.loader_survives(dice, checked, trial, 10)
    return tally


def few_engines(seed):
    others = list(ENGINES.items())
    engines = {"vm as it runs": RUNNERS["vm"]}
    engines |= [others[seed // OTHER_VM_EVERY % len(others)]] * (seed % OTHER_VM_EVERY == 0)
    return engines | ({"native": RUNNERS["native"]} if seed % NATIVE_EVERY == 3 else {})


def resources_tally(seed):
    """Its tally, and a report if it fails."""
    program, engines = resource_programs.generate(dice := Dice(seed)), few_engines(seed)
    try:
        return resource_properties.examine(program, engines), None
    except Exception:
        return Counter(), f"seed {seed}: {resource_properties.smallest(dice.rolls, engines)}"


def contracts_tally(seed):
    program = contract_programs.generate(Dice(seed))
    engines = few_engines(seed // COMPILED_EVERY) if seed % COMPILED_EVERY == 0 else {}
    try:
        return contract_properties.examine(program, engines), None
    except Exception:
        return Counter(), f"seed {seed}: {traceback.format_exc()}\n{program.source}"


def bounds_tally(seed):
    source, name = bound_programs.generate(Dice(seed))
    try:
        return bound_properties.examine(
            source, name, "vm" if seed % NATIVE_EVERY else "native"
        ), None
    except Exception:
        return Counter(), f"seed {seed}: {traceback.format_exc()}\n{source}"


def systems_tally(seed):
    program = programs.generate(dice := Dice(seed))
    judge = partial(properties.examine, engines=few_engines(seed), bounds=seed % 10 == 1)
    try:
        tally = judge(program)
    except Exception:
        return Counter(), f"seed {seed}: {reduce.smallest(judge, program)}"
    try:
        if seed % 10 == 2:
            tally["damaged sources"] += 1
            tally["damaged sources accepted"] += damage.parser_survives(dice, program.source)
    except Exception:
        return tally, f"seed {seed}, damaged: {traceback.format_exc()}"
    return tally, None


TALLIES = {
    SYSTEMS: systems_tally,
    RESOURCES: resources_tally,
    CONTRACTS: contracts_tally,
    BOUNDS: bounds_tally,
}


def run_batch(seeds, style):
    """The tally of these seeds, up to the first that fails, and a report on that one or None."""
    tally = Counter()
    for seed in seeds:
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        own = style or {6: SYSTEMS, 13: RESOURCES, 20: CONTRACTS}.get(seed % 21)
        if own in TALLIES:
            found, report = TALLIES[own](seed)
            faulthandler.cancel_dump_traceback_later()
            tally += found
            if report:
                return tally, report
            continue
        program, engines = generate(Dice(seed), style or style_of(seed)), engines_for(seed)
        try:
            tally += examine(program, engines)
        except Exception:
            return tally, f"seed {seed}: {smallest(program, engines)}"
        try:
            tally += damage_tally(seed) if seed % 4 == 0 else Counter()
        except Exception:
            return tally, f"seed {seed}, damaged: {traceback.format_exc()}"
        finally:
            faulthandler.cancel_dump_traceback_later()
    return tally, None


def fuzz(seeds, jobs, style):
    """The whole tally, and the number of failures, each of which it prints."""
    tally, failures = Counter(), 0
    with ProcessPoolExecutor(jobs, initializer=start_worker) as pool:
        batches = [seeds[start : start + BATCH] for start in range(0, len(seeds), BATCH)]
        pending = {pool.submit(run_batch, batch, style): batch for batch in batches}
        for future in as_completed(list(pending)):
            try:
                found, report = future.result()
            except BrokenProcessPool:
                first = min(batch.start for batch in pending.values())
                report = f"a process crashed or hung: try `--jobs 1 --seed {first}`"
                found, failures = Counter(), MOST_FAILURES
            del pending[future]
            tally += found
            if report:
                print(report, end="\n\n", flush=True)
                failures += 1
            if failures >= MOST_FAILURES:
                pool.shutdown(cancel_futures=True)
                break
            if sys.stderr.isatty():
                print(f"{tally['programs']:,} of {len(seeds):,}", end="\r", file=sys.stderr)
    return tally, failures


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--programs", type=int, default=100_000, help="how many to generate")
    parser.add_argument("--seed", type=int, default=0, help="the first one's; the rest follow it")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many processes")
    parser.add_argument(
        "--style",
        choices=(*STYLES, *TALLIES),
        help="of every program (default: each in turn)",
    )
    options = parser.parse_args(words)
    print(f"extension: {os.path.relpath(_core.__file__)}", flush=True)
    started = time.monotonic()
    tally, failures = fuzz(
        range(options.seed, options.seed + options.programs), options.jobs, options.style
    )
    rows = [*sorted(tally.items()), ("seconds", round(time.monotonic() - started))]
    print(tabulate(rows, intfmt=","), "FAILED" if failures else "no failures", sep="\n")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
