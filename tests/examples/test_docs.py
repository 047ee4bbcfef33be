"""The programs and the sessions in the README and the manual do what they show."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lfpl
from lfpl import limits
from tests.cli.command import ROOT

PAGES = ["README.md", "docs/language.md", "docs/cli.md", "docs/editors.md", "docs/limits.md"]
PAGES += ["docs/bench.md", "docs/bounds.md", "docs/trace.md"]


def blocks(kind):
    return [
        pytest.param(block, id=f"{page}-{number}")
        for page in PAGES
        for number, block in enumerate(re.findall(rf"(?ms)^```{kind}\n(.*?)^```$", read(page)), 1)
    ]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("source", blocks("lfpl"))
def test_a_program_is_accepted(source):
    assert len(lfpl.compile(source).signatures) == len(re.findall("(?m)^def ", source))


@pytest.mark.parametrize("source", blocks("lfpl rejected"))
def test_a_program_is_rejected(source):
    with pytest.raises(lfpl.CompileError, match=r"^error\[aspect/"):
        lfpl.compile(source)


@pytest.mark.parametrize("session", blocks("console"))
def test_a_shell_session(session):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for exchange in re.split(r"(?m)^\$ ", session)[1:]:
        command, _, shown = exchange.partition("\n")
        done = subprocess.run(
            command, shell=True, capture_output=True, encoding="utf-8", cwd=ROOT, env=env
        )
        printed = done.stdout + done.stderr
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("session", blocks("pycon"))
def test_a_python_session(session, monkeypatch):
    monkeypatch.chdir(ROOT)
    test = doctest.DocTestParser().get_doctest(session, {}, "session", None, 0)
    assert doctest.DocTestRunner().run(test) == (0, session.count(">>> "))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", read(page)):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(path))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.isupper()])
def test_each_limit_is_stated(name):
    value = getattr(limits, name)
    stated = f"| {value >> 20} MiB" if name.endswith("BYTES") else f"| {value:,} "
    assert stated in read("docs/limits.md")
