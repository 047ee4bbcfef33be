"""A user with no home folder, as in many containers, loses only the cache and the history."""

import os
import pwd

import pytest

from lfpl.folders import user_folder
from tests.cli.command import SORT, lfpl
from tests.native.building import need


@pytest.fixture(params=[None, "", "~", "relative", "{}/absent"])
def homeless(request, tmp_path, monkeypatch):
    """Works in an empty folder, which must stay empty."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    for variable in ("HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME"):
        monkeypatch.delenv(variable, raising=False)
    if request.param is not None:
        monkeypatch.setenv("HOME", request.param.format(tmp_path))
    assert user_folder("XDG_CACHE_HOME", ".cache") is None
    yield
    assert os.listdir(tmp_path) == []


def test_the_native_engine_does_without_its_cache(homeless, monkeypatch):
    need("gcc")
    monkeypatch.setenv("CFLAGS", "-O0")
    assert lfpl("run", SORT, "--engine", "native") == (0, "[1, 2, 3]\n", "")


def test_the_repl_does_without_its_history(homeless, capsys):
    from lfpl.cli.repl_terminal import _history

    history = _history()
    history.append_string("1 + 1")
    assert history.get_strings() == ["1 + 1"]
    assert "there is no home folder: set HOME or XDG_STATE_HOME" in capsys.readouterr().err


def test_the_variable_wins_over_the_home_if_it_is_absolute(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    assert user_folder("XDG_CACHE_HOME", ".cache") == tmp_path / ".cache" / "lfpl"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "chosen"))
    assert user_folder("XDG_CACHE_HOME", ".cache") == tmp_path / "chosen" / "lfpl"
