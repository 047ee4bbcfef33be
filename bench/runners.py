"""Each way to run a workload: its source, its flags and its settings.

Every runner's command takes `n` last, and prints `{"result": ..., "seconds": ...}`.
"""

import shutil
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from bench.process import CC, CXX, LFPL, Command, compile_c, execute
from bench.suite import BUILD, HARNESS, KERNELS
from lfpl.native.compiler import EXACT_FLOATS, FLAGS

# Both count words. The bytecode's stack may grow to the 1 GiB that native code is given.
OCAML_STACK = "l=128M"
OCAML_LARGE_MINOR_HEAP = "s=4M"
OCAML_FLAGS = {
    "ocamlc": ["-unsafe", "unix.cma"],
    "ocamlopt": ["-O3", "-unsafe", "-inline", "200", "unix.cmxa"],
}


@dataclass(frozen=True)
class Runner:
    """`prepare` builds a workload's `source`, and gives the command that runs it."""

    name: str
    title: str
    source: str
    prepare: Callable[[Path], Command]
    tools: tuple[str, ...] = ()
    env: Mapping[str, str] = field(default_factory=dict)

    def missing_tool(self) -> str | None:
        return next((tool for tool in self.tools if not shutil.which(tool)), None)


def prepare_c(source: Path) -> Command:
    executable = BUILD / source.parent.name / source.suffix[1:]
    if any(source.parent == kernel.folder for kernel in KERNELS):
        return [compile_c(source, executable, FLAGS + EXACT_FLOATS)]
    return [compile_c(source, executable)]


@cache
def prepare_ocaml(compiler: str, source: Path) -> Command:
    # OCaml writes its objects beside the sources, so it is given copies.
    folder = BUILD / source.parent.name / compiler
    folder.mkdir(parents=True, exist_ok=True)
    sources = [Path(shutil.copy(path, folder)).name for path in (HARNESS / "harness.ml", source)]
    execute([compiler, "-I", "+unix", *OCAML_FLAGS[compiler], *sources, "-o", "main"], cwd=folder)
    return [folder / "main"]


def prepare_python(source: Path) -> Command:
    return [sys.executable, "-B", source]


def lfpl_runner(name: str, title: str, engine: str, source: str) -> Runner:
    command = [*LFPL, "run", "--json", "--engine", engine]
    return Runner(name, title, source, lambda path: [*command, path])


def ocaml_runners(name: str, compiler: str) -> tuple[Runner, Runner]:
    def runner(name: str, title: str, settings: str) -> Runner:
        prepare = partial(prepare_ocaml, compiler)
        return Runner(name, title, "main.ml", prepare, (compiler,), {"OCAMLRUNPARAM": settings})

    return (
        runner(name, name, OCAML_STACK),
        runner(f"{name}-large", f"{name}, large heap", f"{OCAML_STACK},{OCAML_LARGE_MINOR_HEAP}"),
    )


def lua_runner(name: str, title: str, tool: str) -> Runner:
    env = {"LUA_PATH": str(HARNESS / "?.lua")}
    return Runner(name, title, "main.lua", lambda path: [tool, path], (tool,), env)


DIRECT_C = Runner("c", "direct C", "main.c", prepare_c, (CC[0],))
RUNNERS = (
    DIRECT_C,
    lfpl_runner("native", "lfpl native", "native", "main.lfpl"),
    lfpl_runner("native-implicit", "lfpl native, cells left out", "native", "implicit.lfpl"),
    lfpl_runner("native-closures", "lfpl native, closures", "native", "closures.lfpl"),
    lfpl_runner("vm", "lfpl VM", "vm", "main.lfpl"),
    lfpl_runner("vm-implicit", "lfpl VM, cells left out", "vm", "implicit.lfpl"),
    lfpl_runner("vm-closures", "lfpl VM, closures", "vm", "closures.lfpl"),
    Runner("cpp", "C++", "main.cpp", prepare_c, (CXX[0],)),
    *ocaml_runners("ocamlopt", "ocamlopt"),
    *ocaml_runners("ocamlrun", "ocamlc"),
    lua_runner("luajit", "LuaJIT", "luajit"),
    lua_runner("lua", "Lua 5.4", "lua5.4"),
    Runner("python", "CPython", "main.py", prepare_python, env={"PYTHONPATH": str(HARNESS)}),
)
