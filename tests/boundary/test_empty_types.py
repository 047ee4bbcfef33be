"""A type that takes no words has one value, whose text may still be of any length."""

from unittest import mock

import pytest

from lfpl import limits
from lfpl.checked import ENGINES
from tests.cli.command import lfpl
from tests.native.building import executable, run


def doubling(levels):
    lines = ["type Z0 = t0", "def m0() = t0"]
    for n in range(1, levels + 1):
        lines += [f"type Z{n} = t{n}(Z{n - 1}, Z{n - 1})"]
        lines += [f"def m{n}() = let z = m{n - 1}() in t{n}(z, z)"]
    return "\n".join([*lines, f"def main() = 1 ** [m{levels}()]"])


@pytest.mark.parametrize("engine", [*ENGINES, "executable"])
def test_a_huge_one_is_refused(write, engine):
    if engine == "executable":
        found = run(executable(doubling(60)))
    else:
        found = lfpl("run", write(doubling(60)), "--engine", engine)
    assert (*found[:2], found.err.partition("]")[0]) == (3, "", "error[limit/printed-value")


def test_an_executable_knows_the_exact_length(write):
    source = """
    type U = ü
    type P = p((U ** U) ** U ** U, (U & U) & U & U)
    def main() = [p((ü ** ü) ** ü ** ü, ((ü, ü), ü, ü))]
    """
    text = "[p((ü ** ü) ** ü ** ü, ((ü, ü), ü, ü))]"
    assert lfpl("run", write(source)).out == text + "\n"
    for limit, outcome in [(len(text), (0, text + "\n")), (len(text) - 1, (3, ""))]:
        with mock.patch.object(limits, "PRINTED_CHARACTERS", limit):
            assert run(executable.__wrapped__(source))[:2] == outcome
