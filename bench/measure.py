"""Takes workloads and runners, runs them in turn, and gives the results."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from bench.process import Command, Failure, launch
from bench.runners import DIRECT_C, Runner
from bench.suite import Workload

Statistic = Callable[[Sequence[float]], float]


@dataclass
class Trial:
    """One workload on one runner. `idle_bytes` is its peak at the workload's tiny size."""

    command: Command
    idle_bytes: int
    seconds: list[float] = field(default_factory=list)
    peak_bytes: list[int] = field(default_factory=list)


@dataclass
class Results:
    """`trials` holds, by workload and then by runner, those that gave direct C's checksum."""

    statistic: Statistic
    runners: list[Runner] = field(default_factory=list)
    trials: dict[str, dict[str, Trial]] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def seconds(self, workload: str, runner: str) -> float:
        return self.statistic(self.trials[workload][runner].seconds)

    def memory(self, workload: str, runner: str) -> float:
        """The peak, with direct C's idle memory in place of the runner's own."""
        trial = self.trials[workload][runner]
        growth = max(self.statistic(trial.peak_bytes) - trial.idle_bytes, 0)
        return growth + self.trials[workload][DIRECT_C.name].idle_bytes

    def ratios(
        self, cost: Callable[[str, str], float], runner: str, base: str = DIRECT_C.name
    ) -> dict[str, float]:
        """`runner`'s cost over `base`'s, for each workload that both ran."""
        return {
            workload: cost(workload, runner) / cost(workload, base)
            for workload, trials in self.trials.items()
            if runner in trials and base in trials
        }


def measure(
    workloads: Sequence[Workload], runners: Sequence[Runner], repeat: int, statistic: Statistic
) -> Results:
    """`runners` starts with direct C, whose checksum the others must give."""
    results = Results(statistic)
    for runner in runners:
        if tool := runner.missing_tool():
            results.absent[runner.name] = f"`{tool}` is not installed"
    for workload in workloads:
        trials = measure_workload(workload, runners, repeat, results)
        if DIRECT_C.name in trials:
            results.trials[workload.name] = trials
    show_progress("")
    ran = {name for trials in results.trials.values() for name in trials}
    results.runners = [runner for runner in runners if runner.name in ran]
    return results


def measure_workload(
    workload: Workload, runners: Sequence[Runner], repeat: int, results: Results
) -> dict[str, Trial]:
    trials: dict[str, Trial] = {}
    checksums: list[str] = []
    waiting = [
        runner
        for runner in runners
        if runner.name not in results.absent and (workload.folder / runner.source).exists()
    ]
    # Each round runs every runner once, so that a change in the machine's load falls on all.
    for turn in range(1, repeat + 1):
        for runner in tuple(waiting):
            show_progress(f"{workload.name}, round {turn} of {repeat}: {runner.title}")
            try:
                if turn == 1:
                    trials[runner.name] = start_trial(workload, runner)
                checksums.append(sample(trials[runner.name], workload, runner))
                if checksums[-1] != checksums[0]:
                    raise Failure(f"checksum {checksums[-1]}, but direct C gave {checksums[0]}")
            except Failure as failure:
                waiting.remove(runner)
                trials.pop(runner.name, None)
                results.failures.append(f"{workload.name} on {runner.name}: {failure}")
                if runner is DIRECT_C:
                    return {}
    return trials


def start_trial(workload: Workload, runner: Runner) -> Trial:
    command = runner.prepare(workload.folder / runner.source)
    # The first run may fill caches, and would count a C compiler's memory as idle.
    idle = min(launch([*command, str(workload.tiny)], runner.env).peak_bytes for _ in range(2))
    return Trial(command, idle)


def sample(trial: Trial, workload: Workload, runner: Runner) -> str:
    """Adds one run's costs to the trial, and gives its checksum."""
    finished = launch([*trial.command, str(workload.n)], runner.env)
    report = finished.json()
    trial.seconds.append(report["seconds"])
    trial.peak_bytes.append(finished.peak_bytes)
    return report["result"]


def show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
