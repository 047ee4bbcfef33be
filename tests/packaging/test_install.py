"""Each way of installing lfpl gives a command that works away from the checkout."""

import shutil
import subprocess
import sys

import pytest

from tests.cli.command import ROOT, SORT

SEVERAL_FILES = {
    "main.lfpl": """import counting.tally
import std.list (sort_by)
def main(l) = sort_by(tally.of(l), fn((_, n)) => -n)
""",
    "counting/tally.lfpl": """import std.list
import std.map
def of(l) = map.items(list.fold(l, map.empty(), fn(m, x) => map.update(m, x, 0, fn(n) => n + 1)))
""",
}


def run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What a commit of the working tree would hold, with nothing that was built in it."""
    copy = tmp_path_factory.mktemp("repository")
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", ".venv"), dirs_exist_ok=True)
    git = "git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"
    for words in (
        ["init"],
        ["add", "."],
        ["commit", "--no-gpg-sign", "-m", "All"],
        ["clean", "-dfx"],
    ):
        run(*git, *words, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def distributions(repository, tmp_path_factory):
    """A source distribution, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, repository)
    return folder


def install(target, folder):
    """Gives the command, in a new environment."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    python = folder / "venv/bin/python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", target)
    return folder / "venv/bin/lfpl"


@pytest.fixture(autouse=True)
def _away_from_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.mark.parametrize("form", ["*.whl", "*.tar.gz", "git"])
@pytest.mark.long
@pytest.mark.xdist_group("distributions")
def test_an_installed_copy_sorts(form, repository, distributions, tmp_path):
    target = f"git+{repository.as_uri()}" if form == "git" else next(distributions.glob(form))
    lfpl = install(target, tmp_path)
    shutil.copy(SORT, tmp_path)

    sorting = lfpl, "run", "sort.lfpl", "-f", "sort", "-", "--stats"
    assert run(*sorting, input="3\n-1\n2\n", cwd=tmp_path) == "[-1, 2, 3]\n"
    assert run(lfpl, "explain", "run/overflow", cwd=tmp_path).startswith("run/overflow: ")
    assert len(list(tmp_path.glob("venv/lib/*/site-packages/lfpl/py.typed"))) == 1


@pytest.mark.long
@pytest.mark.xdist_group("distributions")
def test_a_program_of_several_files_finds_std_in_the_wheel(distributions, tmp_path):
    lfpl = install(next(distributions.glob("*.whl")), tmp_path)
    (tmp_path / "program/counting").mkdir(parents=True)
    for name, text in SEVERAL_FILES.items():
        (tmp_path / "program" / name).write_text(text)

    assert run(lfpl, "run", "program/main.lfpl", "[5, 3, 5]", cwd=tmp_path) == "[(5, 2), (3, 1)]\n"
    installed = tmp_path.glob("venv/lib/*/site-packages/lfpl/std/*.lfpl")
    assert {path.name for path in installed} == {path.name for path in ROOT.glob("lfpl/std/*.lfpl")}
