"""The command as a process: its streams, its signals and the files that people give it."""

import os
import signal
import subprocess
import sys
from unittest import mock

import pytest

from lfpl import __version__
from lfpl.cli import COMMANDS
from tests.cli.command import PROCESS, SORT, lfpl, on_terminal, process


def test_version():
    assert process("--version") == (0, f"lfpl {__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command):
    assert f"\n  {command} " in lfpl("--help").out
    code, out, _ = lfpl(command, "--help")
    assert (code, out) == (0, lfpl("help", command).out)
    assert out.startswith(f"usage: lfpl {command} ")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "usage: lfpl COMMAND"),
        (["chek"], "did you mean `check`?"),
        (["sort.lfpl"], "try `lfpl run sort.lfpl`"),
        (["--json", "check"], "the command comes first"),
        (["run"], "required: FILE"),
        (["dump", "tokens", "a.lfpl"], "invalid choice: 'tokens'"),
    ],
)
def test_bad_usage(words, message):
    code, out, err = lfpl(*words)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("command", [["run"], ["check"], ["test"], ["dump", "ir"]])
def test_files_that_are_not_programs(write, command):
    def attempt(path):
        code, out, err = lfpl(*command, path)
        assert out == ""
        return code, err.split("\n")[0]

    assert attempt("absent") == (2, "error: can't read absent: no such file or directory")
    assert attempt(".") == (2, "error: can't read .: it is a directory, not a file")
    assert "a.lfpl is empty" in attempt(write(""))[1]
    assert "defines no functions" in attempt(write("-- soon"))[1]
    assert "binary file" in attempt(write(b"\x89PNG\r\n\x1a\n\0\0"))[1]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_console_that_lacks_some_characters(write, encoding):
    env = {"PYTHONIOENCODING": encoding}
    path = write("type C = 赤\ndef main() = 赤")
    assert process("run", path, env=env) == (0, "\\u8d64\n", "")
    code, _, err = process("check", write("def f() = 1 ⊗ zzz"), env=env)
    line, underline = err.split("\n")[3:5]
    assert (code, underline.index("^")) == (1, line.index("zzz"))


@pytest.mark.parametrize(
    ("words", "code"), [(["run", SORT], 0), (["check", "--json", "--rules", "paper", SORT], 1)]
)
def test_a_closed_pipe_is_quiet_and_keeps_the_exit_code(words, code):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PROCESS, *words], stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (code, b"")


def test_output_that_cannot_be_written_is_an_error(write):
    with open(write(""), "rb") as read_only:
        done = subprocess.run([*PROCESS, "run", SORT], stdout=read_only, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr == b"error: can't write to standard output: bad file descriptor\n"


def test_colour_only_on_a_terminal_that_wants_it(write):
    path = write("def f() = x")
    assert on_terminal("check", path).startswith("\x1b[1;31merror[name/")
    assert on_terminal("check", path, env={"NO_COLOR": "1"}).startswith("error[name/")
    assert process("check", path).err.startswith("error[name/")


@pytest.mark.parametrize("engine", ["vm", "native", "safe", "heap"])
def test_ctrl_c(write, engine):
    os.mkfifo("argument")
    command = [*PROCESS, "run", write("def f(n) = f(n)"), "-f", "f", "@argument"]
    with subprocess.Popen(
        [*command, "--engine", engine],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        # Opening the pipe waits for the command to be past its start-up.
        with open("argument", "w") as argument:
            argument.write("0")
        try:
            with pytest.raises(subprocess.TimeoutExpired):
                running.wait(0.5)
            running.send_signal(signal.SIGINT)
            assert running.communicate(timeout=60)[1] == b"interrupted\n"
        finally:
            running.kill()
    assert running.returncode == -signal.SIGINT


def test_ctrl_c_spares_a_process_that_only_dispatches():
    with mock.patch("lfpl.cli.run.show", side_effect=KeyboardInterrupt):
        assert lfpl("run", SORT) == (130, "", "interrupted\n")


def test_running_out_of_memory_is_a_failed_run():
    with mock.patch("lfpl.cli.run.show", side_effect=MemoryError):
        code, _, err = lfpl("run", SORT)
    assert (code, err) == (3, "error: the system has no more memory for this command\n")


def test_a_plain_run_imports_only_what_it_needs():
    script = "import sys, lfpl.cli; lfpl.cli.main(); print(*sys.modules)"
    command = [sys.executable, "-c", script, "run", SORT]
    result, modules = subprocess.check_output(command, text=True).splitlines()
    unwanted = {"lfpl.tools.test", "lfpl.reference", "lfpl.diagnostics.render", "lfpl.cli.check"}
    unwanted |= {"json", "tabulate", "hypothesis", "difflib", "shutil"}
    assert result == "[1, 2, 3]"
    assert not unwanted & set(modules.split())
