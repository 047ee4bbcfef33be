import hashlib
import random

import numpy
import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.cli import command

FOLDER = command.ROOT / "examples" / "systems"


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.lfpl")))
def test_it_has_no_warning_and_its_comments_hold(name):
    assert command.lfpl("check", FOLDER / name)[::2] == (0, "")
    code, out, err = command.lfpl("test", FOLDER / name, "--examples", 5)
    assert (code, err) == (0, ""), out


@pytest.mark.parametrize("engine", ENGINES)
def test_sha256_at_each_way_of_padding(engine):
    program = lfpl.load(FOLDER / "sha256.lfpl")
    for length in 0, 1, 55, 56, 63, 64, 65, 200:
        message = random.Random(length).randbytes(length)
        digest = program.call("sha256", message, engine=engine, heap=300)
        assert digest.decode() == hashlib.sha256(message).hexdigest()


@pytest.mark.parametrize("engine", ENGINES)
def test_gauss_solves_in_place(engine):
    solve = lfpl.load(FOLDER / "gauss.lfpl").call
    chance = numpy.random.default_rng(0)
    a, b = chance.random((6, 6)), chance.random(6)
    [found] = solve("solve", a, b, engine=engine, heap=0).fields
    assert numpy.allclose(found, numpy.linalg.solve(a, b))
    assert solve("solve", [[1.0, 2.0], [2.0, 4.0]], [1.0, 1.0], engine=engine).name == "none"
