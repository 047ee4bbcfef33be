"""One row of the table is all that a scalar needs to pass in and out of a program."""

import sys
from pathlib import Path

import pytest

from tests.cli.command import ROOT
from tests.native.building import SANITIZED, need, run

WITH_MORE_ROWS = """
import sys, pytest
from lfpl.core import scalars

scalars.SCALARS += (
    scalars.Scalar("U8", 8, False, "uint8_t"),
    scalars.Scalar("U64", 64, False, "uint64_t"),
)
sys.exit(pytest.main(["-q", "--no-skips", "-p", "no:cacheprovider", sys.argv[1]]))
"""


@pytest.mark.long
def test_added_rows():
    need("gcc", SANITIZED.split())
    tests = Path(__file__).with_name("added_scalars.py")
    found = run(sys.executable, "-c", WITH_MORE_ROWS, tests, cwd=ROOT)
    assert found.code == 0, found.out
