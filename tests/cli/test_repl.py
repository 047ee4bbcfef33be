"""`lfpl repl`, from a pipe and on a terminal."""

import os
import re
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.command import PROCESS, ROOT, SORT, lfpl

EVEN = "def even(n) = if n == 0 then 1 else odd(n - 1)"
ODD = "def odd(n) = if n == 0 then 0 else even(n - 1)"
SPIN = "def spin(n) = if n < 0 then n else spin(1 - n * n)"


def repl(*lines, words=()):
    code, out, err = lfpl("repl", *words, stdin="\n".join(lines).encode())
    assert code == 0
    return out.splitlines(), err


@pytest.mark.parametrize(
    ("lines", "printed"),
    [
        (["\ufeff1 + 2\r", "", "-- nothing", "[1] ** (2, 3)"], ["3", "[1] ** (2, 3)"]),
        (["def f(x) = x", "-5", "(1, 2)"], ["f : A^2 -> A", "-5", "(1, 2)"]),
        (["def f(x) = x", "  - 5", "+ 1", "f(9)"], ["f : N -> N", "5"]),
        (["let a = 1 in", "(* a", "", "b *)", "a + 1", "7"], ["2", "7"]),
        (["if 0 then 1", "else 2", "if 0 then ()", "3"], ["2", "()", "3"]),
        (
            ["{", "let a = [|1.5|];", "", "while (0) {}", "a", "}", '"é"'],
            ["[|1.5|]", r'"\xc3\xa9"'],
        ),
        (
            ["type B = b(Bytes, Bits(3))", "", ":type Bytes"],
            ["type B = b(Bytes, Bits(3))", "type alias Bytes = Array(U8)"],
        ),
        (["def f(mut n) = { for i in 0..3 { n := n + i } }"], ["f : mut N -> ()"]),
        (["match [4] with nil => 0", "| cons(h, _) => h"], ["4"]),
        (
            ["type S = a(U)", "  | b", "type U = u", "a(u)"],
            ["type S = a(U) | b", "type U = u", "a(u)"],
        ),
        ([EVEN, "", ODD, "odd(7)"], ["even : N -> N", "odd : N -> N", "1"]),
        (
            ["f : L(N)^1 -> N", "", "def f(l) = 0", "def f(l) = 1"],
            ["f : L(N)^1 -> N", "f : A^3 -> N"],
        ),
        (["def f(x) = x", "f : N -> N", "f(1)"], ["f : A^2 -> A", "f : N -> N", "1"]),
        (
            ["def f(d) = 0", "def g(d) = f(d)", "def f(d) = dispose(d)"],
            ["f : A^3 -> N", "g : A^3 -> N", "g : <>^1 -> N", "f : <>^1 -> N"],
        ),
        ([":type fst", ":t [[1]]"], ["fst : (A & B)^2 -> A", "[[1]] : L(L(N))"]),
        (["1", ":quit", "2"], ["1"]),
    ],
)
def test_a_session(lines, printed):
    assert repl(*lines) == (printed, "")


def test_a_whole_program_may_be_piped_in():
    lists = ROOT / "examples" / "lists.lfpl"
    out, err = repl(lists.read_text(), "main()")
    assert (out, err) == ((lfpl("check", lists).out + lfpl("run", lists).out).splitlines(), "")


@pytest.mark.parametrize(
    ("bad", "said"),
    [
        ("def f( = 1", "error[syntax/"),
        ("1 +\n", "error[syntax/"),
        ("def h() = missing(1)", "error[name/unknown-function]"),
        ("h : N -> N", "error[name/signature-alone]"),
        ("def f(a, b) = a", "<input 2>:1:12"),
        ("def h(d) = dispose(d) + dispose(d)", "error[aspect/"),
        ("f(0)", "<input 1>:1:12"),
        ("\0", "error[syntax/binary-file]"),
        (":forget f", "error[name/unknown-function]"),
        (":forget h", "defines no function or type `h`"),
        (":why h", "has no function `h`"),
        (":load none.lfpl", "can't read none.lfpl"),
        (":load a\0b", "zero byte"),
        (":reload", "no file has been loaded"),
        (":stats", "nothing has run yet"),
        (":type", "write `:type EXPR`"),
        (":quit now", "write `:quit`"),
        (":tpye f", "did you mean `:type`?"),
    ],
)
def test_an_error_loses_nothing(bad, said):
    out, err = repl("def f(n) = 8 / n", "def g(n) = f(n)", bad, "def k() = g(2)", "k()")
    assert out == ["f : N -> N", "g : N -> N", "k : -> N", "4"]
    assert said in err


def test_why_and_stats_and_forget():
    out, err = repl(":why sort", ":stats sort([2, 1])", ":forget main", "main()", words=[SORT])
    assert out[0] == "sort : L(N)^1 -> L(N)"
    assert f"--> {SORT}:16:" in out[1]
    assert (out[-4], out[-1].split()[:2]) == ("[1, 2]", ["2", "2"])
    assert "`main`" in err


def test_cells_may_be_left_out():
    step = "def step(l) = match l with nil => nil | cons(h, t) => cons(h + 1, step(t))"
    out, err = repl(step, "step([1])", ":why step")
    assert (out[:2], err) == (["step : L(N)^1 -> L(N)", "[2]"], "")
    assert "reuse" in "".join(out)


def test_an_unreadable_file_is_bad_usage():
    assert lfpl("repl", "none.lfpl").code == 2


class Conversation:
    """A REPL in its own process."""

    def __init__(self, descriptor, process, send):
        self.descriptor, self.process, self.send = descriptor, process, send
        self.unread = self.all = ""

    def expect(self, wanted):
        while wanted not in (plain := re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", self.unread)):
            assert select.select([self.descriptor], [], [], 60)[0], plain
            received = os.read(self.descriptor, 4096).decode(errors="replace")
            assert received, plain
            self.unread += received
            self.all += received
        self.unread = plain.partition(wanted)[2]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()


def on_pipe(*words):
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        [*PROCESS, "repl", *words], stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
    )
    write = process.stdin.fileno()
    return Conversation(process.stdout.fileno(), process, lambda s: os.write(write, s.encode()))


def on_terminal(state, python=PROCESS):
    import pty

    ours, theirs = pty.openpty()
    env = {"TERM": "xterm", "XDG_STATE_HOME": str(state), "PROMPT_TOOLKIT_NO_CPR": "1"}
    process = subprocess.Popen(
        [*python, "repl"],
        env=os.environ | env | {"NO_COLOR": ""},
        preexec_fn=lambda: os.login_tty(theirs),
    )
    os.close(theirs)
    return Conversation(ours, process, lambda text: os.write(ours, text.encode()))


def test_reload_follows_the_file_and_keeps_what_was_typed(write):
    with on_pipe(write("def f( =")) as talk:
        talk.expect("a.lfpl:1:")
        write("def f() = 1 def gone() = 0")
        talk.send(":reload\ndef g() = f() + 10\n\n")
        talk.expect("g : -> N")
        write("def f() = nil")
        talk.send(":load ./a.lfpl\ng()\n")
        talk.expect("error[type/")
        talk.expect("11\n")
        write("def f() = 2")
        talk.send(":reload\ng()\ngone()\n")
        talk.expect("12\n")
        talk.expect("error[name/unknown-function]")


def interrupt_a_run(talk, interrupt):
    """Nothing shows that the run has begun, so this waits for the process to use some time."""
    stat = Path(f"/proc/{talk.process.pid}/stat")
    start = int(stat.read_text().split()[13])
    talk.send("spin(0)\n")
    while int(stat.read_text().split()[13]) < start + 40:
        assert talk.process.poll() is None
        select.select([], [], [], 0.05)
    interrupt()
    talk.expect("interrupted")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ctrl_c_stops_only_the_run():
    with on_pipe() as talk:
        talk.send(f"{SPIN}\n\n")
        talk.expect("spin : N -> N")
        interrupt_a_run(talk, lambda: talk.process.send_signal(signal.SIGINT))
        talk.send("spin(-42)\n")
        talk.expect("-42")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_on_a_terminal(tmp_path):
    with on_terminal(tmp_path) as talk:

        def enter(keys, wanted):
            talk.expect("lfpl>")
            talk.send(keys)
            talk.expect(wanted)

        enter(f"{EVEN}\r{ODD}\r\r", "odd : N -> N")
        enter(f"{SPIN}\r", "spin : N -> N")
        talk.expect("lfpl>")
        interrupt_a_run(talk, lambda: talk.send("\x03"))
        enter("def half typed\x03", "\n")
        enter("ev\t", "even")
        talk.send("(10) * 111 * 3\r")
        talk.expect("333\r\n")
        enter("\x04", "\n")
        assert talk.process.wait(60) == 0
        assert "\x1b[0;35mdef" in talk.all
    assert "+def half typed" in (tmp_path / "lfpl" / "history").read_text()
    with on_terminal(tmp_path) as talk:
        talk.expect("lfpl>")
        talk.send("\x1b[A")
        talk.expect("even(10)")


def test_history_that_cannot_be_kept_is_no_obstacle(tmp_path):
    (tmp_path / "lfpl").touch()
    with on_terminal(tmp_path) as talk:
        talk.expect("history won't be kept")
        talk.expect("lfpl>")
        talk.send("111 * 3\r")
        talk.expect("333")


def test_only_a_terminal_needs_prompt_toolkit(tmp_path):
    hidden = (
        "import sys, lfpl.cli; sys.modules.update(prompt_toolkit=None, pygments=None, pygls=None)"
    )
    python = [sys.executable, "-c", f"{hidden}; sys.exit(lfpl.cli.main())"]
    assert subprocess.run([*python, "repl"], input=b"6 * 7", capture_output=True).stdout == b"42\n"
    with on_terminal(tmp_path, python) as talk:
        talk.expect("`pip install prompt_toolkit pygments`")
        assert talk.process.wait(60) == 2


@pytest.mark.parametrize(
    ("lines", "printed"),
    [
        (
            ["import std.list (map)", "import std.list (sum)", "sum(map([1], fn(x) =>", "x + 1))"],
            ["2"],
        ),
        (["import std.list as m", "import std.option as m", "m.some(1)"], ["some(1)"]),
        (["def f(l) = length(l)", "import std.list (length)"], ["f : L(A)^3 -> N"]),
        (
            ["import std.list as l", ":type l.length"],
            ["l.length : L(A)^3 -> N ensures result == len(l) total"],
        ),
        (["type alias R =", "L(N)", ":type R"], ["type alias R = L(N)"] * 2),
        (["def f(l) = 1", ":: l", "f([])"], ["f : L(N)^2 -> L(N) allocates", "[1]"]),
        (["def f(g) = g(1) + 1", "f(fn(x) => x)"], ["f : (fn(N) -> N) -> N", "2"]),
        ([":type fn(x) => x + 1"], ["fn(x) => x + 1 : (fn(N) -> N)"]),
    ],
)
def test_imports_aliases_and_functions(lines, printed):
    assert repl(*lines) == (printed, "")


def test_a_label_may_start_a_line():
    out, err = repl("type T = t(", "a: N,", "b: N)", "t(b: 2,", "a: 1).b")
    assert (out[1:], err) == (["2"], "")


def test_a_file_imports_from_its_folder_and_an_input_from_the_current_one(write):
    Path("lib").mkdir()
    write("def n() = 1", "near.lfpl")
    write("def n() = 2", "lib/far.lfpl")
    path = write("import far\ndef f() = far.n()", "lib/main.lfpl")
    assert repl("import near", "near.n() ** f()", ":reload", words=[path])[0][0] == "1 ** 2"


@pytest.mark.parametrize("text", ["fn(x) => x", "(1, fn() => 2)"])
def test_a_function_has_no_value_to_print(text):
    out, err = repl(text, "1")
    assert out == ["1"]
    assert "print" in err


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("import std.li", ["list"]),
        ("import ne", ["near"]),
        ("1 + l.len", ["l.length"]),
        ("rev", ["reverse"]),
        ("Ro", ["Row"]),
        ("t.cost + t.co", ["cons", "copy", "cost"]),
    ],
)
def test_completion_knows_modules(write, typed, offered):
    from prompt_toolkit.document import Document

    from lfpl.cli.repl_terminal import _Completer
    from lfpl.diagnostics.source import Source
    from lfpl.tools.repl.session import Session

    write("", "near.lfpl")
    session = Session("sharing")
    session.define([Source("", "import std.list as l (reverse) type alias Row = N")])
    found = _Completer(session.names, {}).get_completions(Document(typed), None)
    assert [each.text for each in found] == offered
