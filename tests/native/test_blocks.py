"""The allocator of arrays' blocks, alone."""

from pathlib import Path

import pytest

from lfpl.native.text import RUNTIME
from tests.native.building import SANITIZED, scratch, succeed


@pytest.mark.long
@pytest.mark.parametrize("flags", [SANITIZED, "-O2 -DLFPL_PORTABLE -Wconversion -Werror"])
def test_blocks_split_and_merge_within_a_bounded_region(flags):
    program, source = scratch() / "blocks", Path(__file__).with_name("blocks.c")
    succeed("gcc", "-std=c11", *flags.split(), f"-I{RUNTIME}", source, "-o", program)
    succeed(program)
