import subprocess

import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.cli import command

FOLDER = command.ROOT / "examples" / "resources"


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.lfpl")))
def test_it_has_no_warning_and_its_comments_hold(name):
    assert command.lfpl("fmt", "--check", FOLDER / name) == (0, "", "")
    assert command.lfpl("check", FOLDER / name)[::2] == (0, "")
    code, out, err = command.lfpl("test", FOLDER / name, "--examples", 0)
    assert (code, err) == (0, ""), out


@pytest.mark.parametrize("copies", [0, 1, 20_000])
def test_wc_counts_in_one_heap(copies):
    text = b"one two\n\n\tthree  four\r\nfive" * copies
    lines = text.count(b"\n")
    counts = f"{lines} {len(text.split())} {len(text)}\n"
    assert command.lfpl("run", FOLDER / "wc.lfpl", "--heap", 65_700, stdin=text) == (0, counts, "")


@pytest.mark.parametrize("engine", ENGINES)
def test_grep_prints_what_grep_does(write, engine):
    name = write("apple\nbanana\n\n" * 20 + "pineapple", "fruit")
    expected = subprocess.check_output(["grep", "-F", "apple", name], text=True)
    words = "run", FOLDER / "grep.lfpl", "--engine", engine, '"apple"'
    assert command.lfpl(*words, '"fruit"', "--heap", 40) == (0, expected, "")
    code, _, err = command.lfpl(*words, '"absent"')
    assert code == 3 and "absent: No such file or directory" in err


@pytest.mark.parametrize(
    ("mistake", "code"),
    [
        ('quit(send(mail_from(hello(), "a")))', "type/mismatch"),
        ('let session = mail_from(hello(), "a") in 0', "resource/dropped"),
        ("let session = hello() in quit(session) + quit(session)", "resource/used-twice"),
    ],
)
def test_the_protocol_refuses_a_wrong_step(mistake, code):
    assert command.lfpl("run", FOLDER / "protocol.lfpl", "-e", mistake).err.startswith(
        f"error[{code}]"
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_the_ring_finds_each_survivor(engine):
    program = lfpl.load(FOLDER / "ring.lfpl")
    survivor = 0
    for n in range(1, 12):
        survivor = (survivor + 3) % n
        assert program.call("survivor", n, 3, engine=engine, heap=n) == survivor + 1
