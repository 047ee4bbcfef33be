"""`lfpl fmt` changes a file all at once, or not at all."""

import errno
import os
import subprocess
from pathlib import Path

import pytest

from lfpl import limits
from tests.cli.command import PROCESS, ROOT, lfpl

UNTIDY, TIDY = "def é(x)=x+1 -- ü\ndef g()=2", "def é(x) = x + 1 -- ü\n\ndef g() = 2\n"


def read(name):
    return Path(name).read_bytes().decode()


def test_the_examples_and_the_benchmarks_are_formatted():
    files = [*ROOT.glob("examples/*.lfpl"), *ROOT.glob("bench/workloads/*/*.lfpl")]
    assert lfpl("fmt", "--check", *files) == (0, "", "")


def test_a_bad_file_is_untouched_and_does_not_stop_the_next(write):
    code, out, err = lfpl("fmt", write("def f( =", "bad.lfpl"), write(UNTIDY))
    assert (code, out) == (1, "")
    assert "bad.lfpl:1:" in err
    assert (read("bad.lfpl"), read("a.lfpl")) == ("def f( =", TIDY)
    assert lfpl("fmt", "none.lfpl", "a.lfpl").code == 2


NESTED = "import m (T)\ndef f(x, y) = match x with 0 => match y with a => 1 | b => 2 | _ => 3"


def test_an_imported_type_ends_a_match(write):
    write("type T = a | b", "m.lfpl")
    ending = "    | b => 2\n  | _ => 3\n"
    assert lfpl("fmt", write(NESTED)).code == 0
    assert read("a.lfpl").endswith(ending)
    assert lfpl("fmt", "--check", "-", stdin=read("a.lfpl").encode()) == (0, "", "")


@pytest.mark.parametrize("module", [None, "type T = a |", "import n", "import a"])
def test_a_file_is_left_alone_if_its_imports_are_unreadable(write, module):
    if module:
        write(module, "m.lfpl")
    for code, out, err in lfpl("fmt", write(NESTED)), lfpl("fmt", "-", stdin=NESTED.encode()):
        assert (code, out) == (1, "")
        assert "is not formatted" in err
    assert read("a.lfpl") == NESTED


def test_check_lists_what_would_change(write):
    assert lfpl("fmt", write(UNTIDY), write(TIDY, "b.lfpl"), "--check") == (1, "a.lfpl\n", "")
    assert read("a.lfpl") == UNTIDY
    assert lfpl("fmt", "--check", "-", stdin=TIDY.encode()) == (0, "", "")
    assert lfpl("fmt", "--check", "-", stdin=UNTIDY.encode()) == (1, "<stdin>\n", "")


@pytest.mark.parametrize(
    ("given", "code", "printed"), [(UNTIDY, 0, TIDY), ("", 0, ""), ("def f( =", 1, "")]
)
def test_a_filter_prints_the_same_bytes_on_any_console(given, code, printed):
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*PROCESS, "fmt", "-"], input=given.encode(), capture_output=True, env=env
    )
    assert (done.returncode, done.stdout) == (code, printed.encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_mark_and_crlf_stay(write, encoding):
    untidy, tidy = (f"\ufeff{t}".replace("\n", "\r\n").encode(encoding) for t in (UNTIDY, TIDY))
    assert lfpl("fmt", write(untidy)).code == 0
    assert Path("a.lfpl").read_bytes() == tidy


def test_windows_1252_becomes_utf_8(write):
    lfpl("fmt", write(UNTIDY.encode("cp1252")))
    assert read("a.lfpl") == TIDY


def test_a_link_and_the_permissions_stay(write):
    os.chmod(write(UNTIDY), 0o751)
    os.symlink("a.lfpl", "link.lfpl")
    assert lfpl("fmt", "link.lfpl").code == 0
    assert os.readlink("link.lfpl") == "a.lfpl"
    assert (read("a.lfpl"), os.stat("a.lfpl").st_mode & 0o777) == (TIDY, 0o751)


def test_a_tidy_file_is_not_written(write):
    os.utime(write(TIDY), (1, 1))
    lfpl("fmt", "a.lfpl")
    assert os.stat("a.lfpl").st_mtime == 1


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failed_write_leaves_things_as_they_were(write, monkeypatch, fault, code):
    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    assert lfpl("fmt", write(UNTIDY)).code == code
    assert (read("a.lfpl"), os.listdir()) == (UNTIDY, ["a.lfpl"])


def test_a_read_only_file_is_refused(write, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may write to anything.
    assert lfpl("fmt", write(UNTIDY)) == (2, "", "error: can't write a.lfpl: it is read-only\n")
    assert read("a.lfpl") == UNTIDY


def test_a_file_is_not_formatted_past_a_limit(write, monkeypatch):
    monkeypatch.setattr(limits, "SOURCE_BYTES", len(UNTIDY.encode()))
    code, _, err = lfpl("fmt", write(UNTIDY))
    assert (code, read("a.lfpl")) == (1, UNTIDY)
    assert "a.lfpl (once formatted)" in err
