"""`-o` writes through links, and to pipes and open files where they are."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.cli.command import SORT, lfpl

# The words, what follows `-o` in the file's name, and how the file starts.
COMMANDS = {
    "executable": (["build"], "", b"#!/bin/sh"),
    "library": (["build", "--library"], ".h", b"/* Compiled"),
    "trace": (["trace"], "", b"<!"),
}
# Compiling is not what is tested here.
COMPILER = """for last; do :; done; printf '#!/bin/sh\\necho made\\n' > "$last" """


@pytest.fixture(params=COMMANDS)
def through_link(request, write, monkeypatch):
    """Runs a command whose output is a link to `target`. Gives its outcome and `start`."""
    words, suffix, start = COMMANDS[request.param]
    monkeypatch.setenv("CC", f"sh {write(COMPILER, 'cc')}")

    def attempt(target):
        os.mkdir("links")
        os.symlink(target, f"links/out{suffix}")
        outcome = lfpl(*words, SORT, "-o", "links/out")
        assert os.readlink(f"links/out{suffix}") == target
        assert not list(Path().rglob(".lfpl-*"))
        return outcome, start

    return attempt


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_to_a_file(through_link, write, exists):
    if exists:
        write("old", "target")
    outcome, start = through_link("../target")
    assert outcome.code == 0
    assert Path("target").read_bytes().startswith(start)
    assert os.access("target", os.X_OK) == start.startswith(b"#!")


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_a_link_to_an_open_file(through_link, mode):
    with open("log", mode, buffering=0) as log:
        log.write(b"before")
        outcome, start = through_link(f"/proc/self/fd/{log.fileno()}")
        log.write(b"after")
    written = Path("log").read_bytes()
    assert outcome.code == 0
    assert written.startswith(b"before" + start)
    assert written.endswith(b"after")


def test_a_link_to_a_file_that_another_process_has_open(through_link, write):
    with (
        open(write("before", "log"), "ab") as log,
        subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=log) as holder,
    ):
        outcome, start = through_link(f"/proc/{holder.pid}/fd/1")
    assert outcome.code == 0
    assert Path("log").read_bytes().startswith(b"before" + start)


def test_a_link_to_a_pipe(through_link):
    os.mkfifo("pipe")
    with subprocess.Popen(["cp", "pipe", "received"]) as reader:
        try:
            outcome, start = through_link("../pipe")
            assert (outcome.code, reader.wait(60)) == (0, 0)
        finally:
            reader.kill()
    assert Path("received").read_bytes().startswith(start)


@pytest.mark.parametrize(("target", "said"), [("../absent/out", "directory"), ("../loop", "links")])
def test_a_link_that_leads_nowhere(through_link, target, said):
    os.symlink("loop", "loop")
    outcome, _ = through_link(target)
    assert outcome.code == 2
    assert said in outcome.err
    assert set(os.listdir("links")) <= {"out", "out.h"}


def test_a_link_to_the_program_is_refused(write):
    os.symlink(write("def main() = 1"), "out")
    assert [lfpl(command, "a.lfpl", "-o", "out").code for command in ("build", "trace")] == [2, 2]
    assert Path("a.lfpl").read_text() == "def main() = 1"


def test_fmt_replaces_a_file_that_it_reaches_through_a_descriptor(write):
    with open(write("def   main()   =   1\n"), "ab") as held:
        assert lfpl("fmt", f"/proc/self/fd/{held.fileno()}").code == 0
    assert Path("a.lfpl").read_text() == "def main() = 1\n"
