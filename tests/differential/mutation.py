"""Breaks the compiler on purpose, to see whether the properties notice.

A mutant is an owner, the name of a function in it, and a weakening. That is called in the
function's place, with the real function and then with that function's own arguments.
"""

import faulthandler
import os
import resource
import signal
import traceback
from functools import cache, cached_property
from unittest.mock import patch

from lfpl.aspects.allocation import check_allocation
from lfpl.aspects.analysis import analyse
from lfpl.aspects.solver import Solver
from lfpl.diagnostics.source import Source
from lfpl.ir.compile import compile_entry
from lfpl.modules.assemble import assemble_whole
from lfpl.types.check import check_types
from lfpl.vm.machine import Machine
from tests.differential import properties
from tests.differential.dice import Dice
from tests.differential.generator import generate
from tests.differential.properties import (
    ENGINES,
    engine_agrees,
    trials_of,
    unplanned,
    watched_heap,
)

BATCH = 200
HANG_SECONDS = 2
SURVIVED, CAUGHT, BROKEN = 0, 1, 2


def weakened(owner, name, weakening):
    real = getattr(owner, name)
    if isinstance(real, property):
        return patch.object(owner, name, property(lambda self: weakening(real.fget, self)))
    return patch.object(owner, name, lambda *args, **named: weakening(real, *args, **named))


def verdict(module):
    """Each function's aspects, or None for a rejection. It spares the wording of errors."""
    solver = Solver(module, "sharing")
    solver.settle(module.groups)
    judgements = [solver.general(function) for function in module.functions.values()]
    return [each.aspects for each in judgements] if all(map(solver.accepts, judgements)) else None


class Specimen:
    """A program, and what the real compiler makes of it."""

    def __init__(self, seed):
        self.program = generate(Dice(seed))
        self.module, _ = check_types(assemble_whole(Source("generated.lfpl", self.program.source)))
        self.verdict = verdict(self.module)

    @cached_property
    def trials(self):
        if not self.verdict:
            return []
        return trials_of(
            self.program, self.module, analysis := self.analysis(), unplanned(analysis)
        )

    def analysis(self):
        return analyse(self.module, check_allocation(self.module)[0])


specimen = cache(Specimen)


def catches_rule(mutant, seeds):
    """Whether the weakened rules accept a program that then goes wrong on the model heap."""
    for sample in map(specimen, seeds):
        with weakened(*mutant):
            if verdict(sample.module) in (None, sample.verdict):
                continue
            analysis = sample.analysis()
            trials = trials_of(sample.program, sample.module, analysis, unplanned(analysis))
            try:
                engine_agrees("heap", watched_heap, trials, unplanned(analysis))
            except AssertionError:
                return True
    return False


def catches_optimisation(mutant, seeds):
    """Whether the weakened compiler gives a wrong outcome, crashes the VM, or makes it hang."""
    for start in range(0, len(seeds), BATCH):
        samples = [each for each in map(specimen, seeds[start : start + BATCH]) if each.trials]
        if (child := os.fork()) == 0:
            status = BROKEN
            try:
                status = _run_mutant(mutant, samples)
            finally:
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status != BROKEN, "the mutant doesn't fit the compiler: it compiles too little"
        if status != SURVIVED:
            return True
    return False


def _run_mutant(mutant, samples):
    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    refused = 0
    with weakened(*mutant):
        for sample in samples:
            signal.setitimer(signal.ITIMER_PROF, 0)
            first = sample.trials[0]
            trials = [trial for trial in sample.trials if trial.type_args == first.type_args]
            try:
                analysis = sample.analysis()
                machine = Machine(compile_entry(first.function, first.type_args, analysis))
            except Exception:
                # The compiler's own checks are not what is being tested.
                refused += 1
                continue
            # The signal kills this process. It counts processor time, so load can't set it off.
            signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
            try:
                engine_agrees("vm", lambda *_, run=machine.run: run, trials, unplanned(analysis))
            except AssertionError:
                return CAUGHT
    return BROKEN if 2 * refused > len(samples) else SURVIVED


def catches_in_programs(mutant, programs, judge=properties):
    """Whether a property fails for one of the programs, or the VM crashes or hangs.

    `judge` is the module that has the properties.
    """
    if (child := os.fork()) == 0:
        status = BROKEN
        try:
            faulthandler.disable()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            with weakened(*mutant):
                failing = (_fails_a_property(judge, each) for each in programs)
                status = CAUGHT if any(failing) else SURVIVED
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status != BROKEN, "the mutant doesn't fit the compiler"
    return status != SURVIVED


def _fails_a_property(judge, program):
    signal.setitimer(signal.ITIMER_PROF, 10 * HANG_SECONDS)
    try:
        judge.examine(program, {"vm": ENGINES["vm"]})
    except AssertionError as error:
        # The compiler's own checks are not what is being tested.
        return traceback.extract_tb(error.__traceback__)[-1].filename == judge.__file__
    return False
