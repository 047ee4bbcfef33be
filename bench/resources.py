"""What files, qualifiers and unique references cost: the `wc` and `qualifiers` of bench.costs."""

from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import lfpl
from bench.process import LFPL, Command, Failure, compile_c, execute, least
from bench.report import MIB
from bench.suite import BENCH, HARNESS
from bench.targets import Target
from lfpl.native.compiler import FLAGS

# Each round deposits in every account.
BANK = """import std.list
{declarations}
def deposit(a, n) = let account(id, balance) = a in account(id, {update})
def deposit_all(l, n) = match l with [] => [] | a :: t => deposit(a, n) :: deposit_all(t, n)
close_all : L(Account)^1 -> N
def close_all(l) = match l with [] => 0 | account(_, balance) :: t => {end} + close_all(t)
def main(rounds) = {{
  let accounts = list.map(list.range(0, 1000), fn(id) => account(id, {start}));
  for n in 0..rounds {{ accounts := deposit_all(accounts, n) }}
  close_all(accounts)
}}
"""
NUMBERS = {"update": "balance + n", "end": "balance", "start": "0"}
PAIRS = {
    "a linear type over a plain one": (
        BANK.format(declarations="linear type Account = account(N, N)", **NUMBERS),
        BANK.format(declarations="type Account = account(N, N)", **NUMBERS),
    ),
    "a unique reference over a plain cell": (
        BANK.format(
            declarations="import std.refs\ntype Account = account(N, linear Ref(N))",
            update="refs.write(balance, !balance + n)",
            end="refs.free(balance)",
            start="linear ref(0)",
        ),
        BANK.format(
            declarations="type Box = box(<>, N)\ntype Account = account(N, Box)",
            update="match balance with box(old) => box(old + n)",
            end="(match balance with box(last) => last)",
            start="box(0)",
        ),
    ),
}


def qualifiers(repeat: int, rounds: int = 20_000) -> Iterator[Target]:
    """The aim of 1 has a tenth added, for noise."""
    for claim, sources in PAIRS.items():
        programs = [lfpl.compile(source) for source in sources]
        for engine in ("vm", "native"):
            runs = [
                [each.run("main", rounds, engine=engine) for each in programs]
                for _ in range(repeat)
            ]
            if len({(run.value, run.peak_cells) for pair in runs for run in pair}) > 1:
                raise Failure(f"{claim}: the results or the cells differ")
            ours, plain = (min(run.seconds for run in each) for each in zip(*runs, strict=True))
            detail = f"{ours * 1000:.1f} ms over {plain * 1000:.1f}"
            yield Target(f"{engine}: {claim}", ours / plain, "at most", 1.1, detail)


def wc(repeat: int, megabytes: int = 200) -> Iterator[Target]:
    """The text is a megabyte of random words, over and over, in the system's cache."""
    text = bytes(Random(0).choices(b"etaoinshr \n", [9] * 9 + [17, 2], k=1_000_000))
    with TemporaryDirectory() as name:
        ours, direct, large, small = (Path(name, each) for each in ("wc", "c", "large", "small"))
        execute([*LFPL, "build", BENCH.parent / "examples" / "resources" / "wc.lfpl", "-o", ours])
        compile_c(HARNESS / "wc.c", direct, FLAGS)
        large.write_bytes(text * megabytes)
        small.write_bytes(text * (megabytes // 100))
        commands = [_fed(ours, large), _fed(direct, large), _fed(ours, small)]
        long, peer, short = least(commands, repeat)
    if long.output != peer.output:
        raise Failure(f"the counts differ: {long.output.strip()} and {peer.output.strip()}")
    detail = f"{long.seconds * 1000:.0f} ms over {peer.seconds * 1000:.0f}"
    claim = f"`wc` on {megabytes} MB"
    yield Target(f"{claim} over direct C", long.seconds / peer.seconds, "at most", 1.5, detail)
    added = (long.peak_bytes - short.peak_bytes) / MIB
    yield Target(f"{claim}, MiB more than on a hundredth", added, "at most", 0.25)


def _fed(program: Path, file: Path) -> Command:
    return ["sh", "-c", 'exec "$0" < "$1"', program, file]
