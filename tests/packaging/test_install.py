"""Each way of installing lfpl gives a command that works away from the checkout."""

import shutil
import subprocess
import sys

import pytest

from tests.cli.command import ROOT, SORT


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


@pytest.mark.parametrize("form", ["*.whl", "*.tar.gz", "git"])
@pytest.mark.long
@pytest.mark.xdist_group("distributions")
def test_an_installed_copy_sorts(form, repository, distributions, tmp_path):
    target = f"git+{repository.as_uri()}" if form == "git" else next(distributions.glob(form))
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python, lfpl = tmp_path / "venv/bin/python", tmp_path / "venv/bin/lfpl"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", target)
    shutil.copy(SORT, tmp_path)

    sorting = lfpl, "run", "sort.lfpl", "-f", "sort", "-", "--stats"
    assert run(*sorting, input="3\n-1\n2\n", cwd=tmp_path) == "[-1, 2, 3]\n"
    assert run(lfpl, "explain", "run/overflow", cwd=tmp_path).startswith("run/overflow: ")
    assert len(list(tmp_path.glob("venv/lib/*/site-packages/lfpl/py.typed"))) == 1
