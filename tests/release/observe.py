"""What the installed lfpl does with the frozen inputs, as JSON values.

The recorder runs this in a release and the tests run it here, so it uses only the public surface.
"""

import base64
import inspect
import json
import os
import pickle
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from hashlib import sha256
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory, TemporaryFile
from unittest import mock

import lfpl
from lfpl.cli import dispatch
from tests.release.compare import is_liftable

HERE = Path(__file__).resolve().parent
# A run that has gone wrong should fail soon.
LIMITS = {"heap": 100_000, "stack": "16M"}
LONGEST_VALUE = 160
# Wording, timings and choices that a later version is free to change. Only their kinds are held.
FREE_KEYS = {
    *("message", "label", "hint", "rendered", "notes", "counterexample", "bound", "growth"),
    *("seconds", "seconds_min", "seconds_max", "spread", "runs", "heap_bytes", "stack_bytes"),
}


def read_lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


def frozen_programs():
    """Each has a `name`, a `source`, `calls` to run and `bounds` to ask for.

    Those are a function's name and its arguments: in Python, and as `lfpl bound` takes them.
    """
    paths = sorted((HERE / "programs").glob("*.jsonl"))
    return {each["name"]: each for path in paths for each in read_lines(path)}


@contextmanager
def among_the_files():
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(HERE / "files", ".", dirs_exist_ok=True)
        yield


def command(words, stdin=os.devnull):
    """The exit code and the standard output of `lfpl WORDS`, or of a built executable."""
    with open(stdin, encoding="utf-8") as given, TemporaryFile("w+", encoding="utf-8") as out:
        if words[0].startswith("./"):
            streams = {"stdin": given, "stdout": out, "stderr": subprocess.DEVNULL}
            code = subprocess.run(words, timeout=60, **streams).returncode
        else:
            with (
                open(os.devnull, "w", encoding="utf-8") as ignored,
                redirect_stdout(out),
                redirect_stderr(ignored),
                mock.patch.object(sys, "stdin", given),
            ):
                code = dispatch(words)
        out.seek(0)
        return code, out.read()


# ---- Programs ----


def program(case, engines=("vm",)):
    """One observation for each engine. They share all but the calls."""
    accepted, sharing = _verdict(case["source"], "sharing")
    ill_formed = accepted is None and not is_liftable(sharing["rejected"])
    paper = sharing if ill_formed else _verdict(case["source"], "paper")[1]
    seen = {"sharing": sharing, "paper": paper}
    if accepted is None:
        return dict.fromkeys(engines, seen)
    calls = [_parsed(text) for text in case["calls"]]
    seen["bounds"] = [_bound(case["source"], *call) for call in case["bounds"]]
    return {
        engine: seen | {"calls": [_outcome(accepted, engine, *call) for call in calls]}
        for engine in engines
    }


def _verdict(source, rules):
    try:
        accepted = lfpl.compile(source, rules=rules)
    except lfpl.CompileError as error:
        return None, {"rejected": sorted({each.code for each in error.diagnostics})}
    return accepted, {name: _signature(each) for name, each in accepted.signatures.items()}


def _signature(signature):
    return {
        "signature": str(signature).partition(" : ")[2],
        "aspects": list(signature.aspects),
    }


def _parsed(call):
    name, *args = call
    return name, [eval(arg, {"Data": lfpl.Data, "DIAMOND": lfpl.DIAMOND}) for arg in args]


def _outcome(accepted, engine, name, args):
    try:
        run = accepted.run(name, *args, engine=engine, **LIMITS)
    except (lfpl.RunError, lfpl.CompileError) as error:
        return {"fault": error.diagnostics[0].code}
    value = repr(run.value)
    if len(value) > LONGEST_VALUE:
        value = f"{value[:40]}... sha256 {sha256(value.encode()).hexdigest()[:16]}"
    return {"value": value, "cells_allocated": run.cells_allocated, "peak_cells": run.peak_cells}


def _bound(source, name, *args):
    with NamedTemporaryFile(suffix=".lfpl") as file:
        Path(file.name).write_bytes(source.encode())
        code, out = command(["bound", file.name, "--json", "-f", name, *args])
    return {"cells": json.loads(out)["cells"]} if code == 0 else {"exit": code}


# ---- The command line ----


def commands():
    lines = (HERE / "commands.txt").read_text("utf-8").splitlines()
    with among_the_files(), mock.patch.dict(os.environ, CFLAGS="-O0"):
        # A line may come twice, so its place among its equals is part of its name.
        return {
            line + " (again)" * lines[:number].count(line): _command_line(line)
            for number, line in enumerate(lines)
            if line and not line.startswith("#")
        }


def _command_line(line):
    line, _, stdin = line.partition(" < ")
    words, before = shlex.split(line), set(os.listdir())
    code, out = command(words, stdin or os.devnull)
    seen = {"exit": code, "writes": sorted(set(os.listdir()) - before)}
    if "--json" in words:
        return seen | {"json": _held(json.loads(out)) if out else None}
    if "--help" in words:
        return seen | {"offers": _flags(out)}
    if "csv" in words:
        return seen | {"offers": out.splitlines()[0].split(",")}
    if words[0] in ("run", "repl", "fmt") or words[0].startswith("./"):
        return seen | {"out": out}
    return seen | {"prints": True} if out else seen


def _held(value, free=False):
    if isinstance(value, dict):
        return {key: _held(part, free or key in FREE_KEYS) for key, part in value.items()}
    if isinstance(value, list):
        parts = [part for part in value if not _is_warning(part)]
        return [_held(part, free) for part in (parts[:1] if free else parts)]
    if free and value is not None:
        return "<text>" if isinstance(value, str) else "<number>"
    return value


def _is_warning(value):
    return isinstance(value, dict) and value.get("severity") == "warning"


def _flags(text):
    """The flags in a help text, and each of their choices."""
    flags = set(re.findall(r"(?<=[ \[])--?[a-z][a-z-]*", text))
    for flag, choices in re.findall(r"(--[a-z-]+) \{(.*?)\}", text):
        flags.update(f"{flag} {choice}" for choice in choices.split(","))
    return sorted(flags)


def flags():
    overview = command(["--help"])[1].partition("commands:\n")[2].partition("\n\n")[0]
    names = re.findall(r"(?m)^  (\w+)", overview)
    return {name: {"offers": _flags(command([name, "--help"])[1])} for name in names}


# ---- Python ----


def api():
    sort = lfpl.load(HERE / "files" / "sort.lfpl")
    rejection = _raised(lambda: lfpl.load(HERE / "files" / "unsafe.lfpl"))
    objects = {
        "a program": sort,
        "a signature": sort.signatures["insert"],
        "a run": sort.run("main"),
        "a datum": lfpl.Data("leaf", 1),
        "a rejection": rejection,
        "a diagnostic": rejection.diagnostics[0],
        "a note": rejection.diagnostics[0].notes[0],
        "a failed run": _raised(lambda: sort.call("main", heap=0)),
        "a wrong argument": _raised(lambda: sort.call("sort", [[1]])),
        "a wrong engine": _raised(lambda: sort.call("main", engine="nosuch")),
        "a missing function": _raised(lambda: sort.call("nosuch")),
        "a missing file": _raised(lambda: lfpl.load(HERE / "files" / "missing.lfpl")),
    }
    callables = lfpl.load, lfpl.compile, lfpl.Program.call, lfpl.Program.run, lfpl.Data, lfpl.Run
    return {
        "lfpl": {"offers": sorted(name for name in lfpl.__all__ if hasattr(lfpl, name))},
        **{name: _surface(each) for name, each in objects.items()},
        **{each.__qualname__: _parameters(each) for each in callables},
    }


def _raised(action):
    try:
        action()
    except Exception as error:
        return error
    raise AssertionError("this must fail")


def _surface(instance):
    classes = {name: getattr(lfpl, name) for name in lfpl.__all__} | {"OSError": OSError}
    inherited = dir(OSError) if isinstance(instance, Exception) else ()
    return {
        "is": sorted(name for name, each in classes.items() if each in type(instance).__mro__),
        "offers": [name for name in dir(instance) if name[0] != "_" and name not in inherited],
    }


def _parameters(function):
    params = inspect.signature(function).parameters.values()
    seen = {"required": []}
    for position, param in enumerate(params):
        # Callers can't name the others.
        named = param.kind in (param.POSITIONAL_OR_KEYWORD, param.KEYWORD_ONLY)
        name = param.name if named else f"{param.kind.description} {position}"
        seen[name] = {} if param.kind is param.KEYWORD_ONLY else {"position": position}
        if param.default is not param.empty:
            seen[name]["default"] = repr(param.default)
        elif param.kind not in (param.VAR_POSITIONAL, param.VAR_KEYWORD):
            seen["required"].append(name)
    return seen


def pickles():
    shared = lfpl.Data("leaf", [1, (lfpl.DIAMOND, True)])
    tree = lfpl.Data("node", -2, shared, shared)
    values = {"DIAMOND": lfpl.DIAMOND, "Data": tree, "Run": lfpl.Run([tree], 1, 2, 32, 64, 0.5)}
    made = {
        f"{name}, protocol {protocol}": base64.b64encode(pickle.dumps(value, protocol)).decode()
        for name, value in values.items()
        for protocol in (2, pickle.HIGHEST_PROTOCOL)
    }
    return {name: unpickled(text) for name, text in made.items()}


def unpickled(text):
    value = pickle.loads(base64.b64decode(text))
    if isinstance(value, lfpl.Run):
        # `repr` reads every field, and so fails if a new one has been left unset.
        names = re.findall(r"(\w+)=", repr(value))
        return {"pickle": text, "offers": [f"{name}={getattr(value, name)!r}" for name in names]}
    return {"pickle": text, "value": repr(value), "is the diamond": value is lfpl.DIAMOND}


# ---- C ----

LIBRARIES = "shapes", "sort"


def build_libraries():
    """Writes each library's `.c` and `.h` among the files, and gives the headers' texts."""
    for name in LIBRARIES:
        assert command(["build", f"{name}.lfpl", "--library", "-o", name])[0] == 0
    return {name: Path(f"{name}.h").read_text("utf-8") for name in LIBRARIES}


def caller_output(headers):
    """What caller.c prints if it is compiled against `headers` and linked with the libraries."""
    with TemporaryDirectory() as folder:
        caller = shutil.copy("caller.c", folder)
        for name, text in headers.items():
            Path(folder, f"{name}.h").write_text(text, "utf-8")
        sources = [caller, *(f"{name}.c" for name in LIBRARIES)]
        subprocess.run(["cc", "-std=c11", "-Wall", "-Werror", *sources, "-o", "caller"], check=True)
    code, out = command(["./caller"])
    assert code == 0, out
    return out


def declarations(header):
    """All that a header declares, without what no caller can depend on."""
    text = re.sub(r"(?s)/\*.*?\*/", "", header)
    guards = re.findall(r"#ifndef (\w+)", text)
    found = [name for name in re.findall(r"#define (\w+\(?)", text) if name not in guards]
    text = re.sub(r'(?m)^(#.*|extern "C" \{|\})$', "", text)
    for declaration in re.findall(r"(?:[^;{]|\{[^}]*\})+;", text):
        declaration = " ".join(declaration.split())
        if enum := re.fullmatch(r"typedef enum \{(.*)\} (\w+);", declaration):
            number = -1
            for name, given in re.findall(r"(\w+)(?: = (\d+))?", enum[1]):
                number = int(given) if given else number + 1
                found.append(f"{enum[2]} {name} = {number}")
        else:
            found.append(re.sub(r"(?<=[ *])\w+(?=[,)])", "", declaration))
    return found
