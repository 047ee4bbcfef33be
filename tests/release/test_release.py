"""Nothing that a recorded release did gets worse."""

import shutil
from functools import cache

import pytest

from tests.release import observe
from tests.release.compare import program_worsenings, worsenings

RELEASES = sorted(path.name for path in (observe.HERE / "records").iterdir())
ADMITTED = (observe.HERE / "admitted.txt").read_text("utf-8").splitlines()
ENGINES = "vm", "safe", "heap"
# A test for each program would cost more than the programs do.
BATCHES = 20

pytestmark = pytest.mark.parametrize("release", RELEASES)
needs_c = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
frozen_programs = cache(observe.frozen_programs)


@cache
def recorded(release, table):
    return dict(observe.read_lines(observe.HERE / "records" / release / f"{table}.jsonl"))


def assert_none(lines):
    assert not lines, "\n".join(lines)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_programs(release, batch):
    lines = []
    for name, old in list(recorded(release, "programs").items())[batch::BATCHES]:
        case = frozen_programs()[name]
        try:
            seen = observe.program(case, ENGINES)
        except Exception as error:
            error.add_note(f"in {name}:\n{case['source']}")
            raise
        for engine, new in seen.items():
            if found := program_worsenings(old, new, name in ADMITTED):
                lines += [f"\n{name} on {engine}:", *found, case["source"], str(case["calls"])]
                break
    assert_none(lines)


@needs_c
def test_commands(release):
    assert_none(worsenings(recorded(release, "commands"), observe.commands()))


def test_flags(release):
    assert_none(worsenings(recorded(release, "flags"), observe.flags()))


def test_the_python_api(release):
    assert_none(worsenings(recorded(release, "api"), observe.api()))


def test_its_pickles_load(release):
    old = recorded(release, "pickles")
    new = {name: observe.unpickled(row["pickle"]) for name, row in old.items()}
    assert_none(worsenings(old, new))


@needs_c
def test_its_c_caller_still_works(release):
    folder = observe.HERE / "records" / release
    old = {name: (folder / f"{name}.h").read_text("utf-8") for name in observe.LIBRARIES}
    with observe.among_the_files():
        new = observe.build_libraries()
        for name in old:
            declared = observe.declarations(new[name])
            assert_none([each for each in observe.declarations(old[name]) if each not in declared])
        for headers in (old, new):
            assert observe.caller_output(headers) == (folder / "caller.txt").read_text("utf-8")
