"""The programs and the commands in the README and on every page of the manual do what they show.

A page is followed from top to bottom in a folder of its own. A program whose first line is a
comment with a file's name is saved there, or added to the file if the comment says `continued`.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lfpl
from lfpl import limits
from lfpl.cli import COMMANDS
from tests.cli import command
from tests.cli.command import ROOT

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
# Its programs are those of the index, and test_index.py runs them.
GENERATED = "docs/errors.md"
# These set things up or work on the repository, so a test can't run them.
SET_UP = ("make", "cd", "npm", "npx", "code", "pip", "sudo", "git", "pytest")
NAMED = re.compile(r"(?:--|/\*) (\w+\.\w+)(, continued)?(?: \*/)?\n")


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def shell(line, typed=""):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        line, shell=True, input=typed, capture_output=True, encoding="utf-8", env=env, timeout=300
    )


def save(block):
    """The whole file that the block is a part of."""
    if not (named := NAMED.match(block)):
        return block
    with open(named[1], "a" if named[2] else "w", encoding="utf-8") as stream:
        stream.write(block)
    return Path(named[1]).read_text(encoding="utf-8")


def follow_session(session):
    for exchange in re.split(r"(?m)^\$ ", session)[1:]:
        line, _, shown = exchange.partition("\n")
        typed = "".join(re.findall(r"(?m)^lfpl> (.*\n)", shown))
        # From a pipe, the REPL prints no greeting and no prompts.
        shown = re.sub(r"(?m)^(\.\.\.\n)?lfpl> .*\n", "", shown)
        done = shell(line, typed)
        printed = done.stdout + done.stderr
        same = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
        assert same, f"$ {line}\n{printed}"
        assert done.returncode == 0 or "error" in shown, line


def follow(kind, block):
    if kind == "lfpl":
        program = lfpl.compile(block, path=".")
        assert len(program.signatures) == len(re.findall("(?m)^def ", block))
    elif kind == "lfpl rejected":
        with pytest.raises(lfpl.CompileError, match=r"^error\[aspect/"):
            lfpl.compile(block)
    elif kind == "console" or block.startswith("$ "):
        follow_session(block)
    elif kind == "sh":
        for line in block.splitlines():
            if line.split()[0] not in SET_UP:
                done = shell(line)
                assert done.returncode == 0, f"$ {line}\n{done.stderr}"
    elif kind == "pycon":
        test = doctest.DocTestParser().get_doctest(block, {}, "session", None, 0)
        assert doctest.DocTestRunner().run(test) == (0, block.count(">>> "))


@pytest.mark.parametrize("page", [page for page in PAGES if page != GENERATED])
def test_a_page_does_what_it_shows(page, write):
    shutil.copytree(ROOT / "examples", "examples")
    write("3\n1\n2\n", "numbers.txt")
    for kind, block in re.findall(r"(?ms)^```([^\n]*)\n(.*?)^```$", read(page)):
        follow(kind, save(block))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", read(page)):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(path))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES[1:])
def test_the_readme_lists_the_page(page):
    assert f"]({page}) |" in read("README.md")


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_is_described(name):
    [row] = re.findall(rf"(?m)^\| \[`lfpl {name}\b.*?\]\(([^)#]*)", read("docs/cli.md"))
    described = read("docs/cli.md") + (read(f"docs/{row}") if row else "")
    options = set(re.findall(r"(?<= )--[a-z-]+", command.lfpl(name, "--help").out))
    assert {option for option in options if option not in described} == set()


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.isupper()])
def test_each_limit_is_stated(name):
    value = getattr(limits, name)
    stated = f"| {value >> 20} MiB" if name.endswith("BYTES") else f"| {value:,} "
    assert stated in read("docs/limits.md")
