"""Every tool knows of contracts."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from lfpl.contracts.attempt import Attempt
from tests.cli import command
from tests.differential.mutation import weakened

EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "contracts").glob("*.lfpl"))
SOURCE = """type Grid = grid(cells: Array(N), w: N, h: N)

corner : Grid, L(N) -> N
  -- About the grid.
  requires (g.w > 0 || g.w > 1) && g.h > 0 && len(g.cells) == g.w * g.h -- Row by row.
  requires len(l) == 20
  ensures result == len(l)
  total
def corner(g, l) =
  let _ = g.cells[g.w * g.h - 1] in
  match l with _ :: _ => 20

def peek(a, i) = a[i] + 1
"""


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_total_and_has_no_check(path):
    code, out, _ = command.lfpl("check", "--json", path)
    functions = json.loads(out)["functions"]
    assert code == 0 and {(each["contract"][-1], each["checks"]) for each in functions} == {
        ("total", 0)
    }


def test_a_signature_is_printed_so_that_it_can_be_pasted(write):
    code, out, _ = command.lfpl("check", write(SOURCE))
    [line, _] = out.splitlines()
    assert code == 0 and line.endswith("&& len(l) == 20 ensures result == len(l) total")
    start, end = SOURCE.index("corner :"), SOURCE.index("def corner")
    assert command.lfpl("check", write(f"{SOURCE[:start]}{line}\n{SOURCE[end:]}"))[:2] == (0, out)


def test_formatting_keeps_clauses_and_their_comments(write):
    path = write(SOURCE.replace("\n  total", " total"))
    assert command.lfpl("fmt", path)[0] == 0
    assert Path(path).read_text() == SOURCE


def test_generated_arguments_meet_the_requires(write):
    code, out, err = command.lfpl("test", write(SOURCE), "--examples", 8)
    assert (code, err) == (0, "") and "passed   corner: 8 inputs" in out
    code, out, err = command.lfpl(
        "bench", write(SOURCE), "-f", "corner", "--sizes", "4,9", "--json"
    )
    assert code == 0 and not any(row["error"] for row in json.loads(out)["rows"])


def test_a_wrong_proof_fails_a_test(write):
    path = write("f : N -> N ensures result > 0\ndef f(n) = n")
    with weakened(Attempt, "prove", lambda *_, **__: None):
        code, out, _ = command.lfpl("test", path)
    assert code == 1 and "f(0): it breaks `ensures result > 0`" in out


@pytest.mark.parametrize("stage", ["cells", "ir", "bytecode", "c"])
def test_each_stage_is_dumped(write, stage):
    code, out, err = command.lfpl("dump", stage, write(SOURCE))
    assert (code, err) == (0, "") and "corner" in out


def test_the_papers_rules_have_no_contracts(write):
    code, _, err = command.lfpl(
        "check", write("f : N -> N total\ndef f(n) = n"), "--rules", "paper"
    )
    assert code == 1 and "the paper's rules have no contracts" in err


def test_the_repl_proves():
    typed = "half : N -> N requires n % 2 == 0\ndef half(n) = n / 2\nhalf(4)\nhalf(3)\n"
    _, out, err = command.process("repl", input=typed)
    assert out.endswith("requires n % 2 == 0\n2\n") and "contract/requires" in err


def test_the_solver_is_loaded_only_for_a_clause():
    script = (
        "import sys, lfpl\n"
        "lfpl.compile('import std.array\\ndef f() = array.make(1, 0)').call('f')\n"
        "print([name for name in sys.modules if 'z3' in name or 'contracts' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
