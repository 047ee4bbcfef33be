import os
import shlex
import subprocess
import sysconfig
from glob import glob

from setuptools import Extension, setup


def if_known(flag):
    """The flag, unless the C compiler doesn't have it."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    try:
        tried = subprocess.run(
            [*compiler, "-Werror", flag, "-E", "-xc", os.devnull], capture_output=True
        )
    except OSError:
        return []
    return [] if tried.returncode else [flag]


core = Extension(
    "lfpl.vm._core",
    sources=sorted(glob("lfpl/vm/*.c")),
    depends=[
        *sorted(glob("lfpl/vm/*.h")),
        "lfpl/native/runtime/blocks.h",
        "lfpl/native/runtime/files.h",
        "lfpl/native/runtime/pieces.h",
    ],
    extra_compile_args=[
        *("-std=c11", "-O2", "-Wall", "-Wextra", "-fvisibility=hidden"),
        # Floats have the same bits on every engine.
        *("-ffp-contract=off", "-fno-math-errno"),
        # This pass of gcc's would take a third of the build's time, and change nothing.
        *if_known("-mno-stv"),
    ],
    libraries=["m"],
)
# The native engine passes values to and from Python with the VM's own code.
boundary = [f"lfpl/vm/{name}.c" for name in ("arguments", "memory", "result", "shapes", "system")]
engine = Extension(
    "lfpl.native._engine",
    sources=["lfpl/native/_engine.c", "lfpl/native/runtime/host.c", *boundary],
    depends=[*core.depends, "lfpl/native/runtime/host.h", "lfpl/native/runtime/state.h"],
    extra_compile_args=[*core.extra_compile_args, "-pthread"],
    extra_link_args=["-pthread"],
    libraries=["dl"],
)
buffers = Extension(
    "lfpl.boundary._buffers",
    sources=["lfpl/boundary/_buffers.c"],
    extra_compile_args=core.extra_compile_args,
)
setup(ext_modules=[core, engine, buffers])
