"""LFPL with usage aspects: pure functional programs, proved safe to update in place.

program = lfpl.load("examples/sort.lfpl")
program.call("sort", [3, 1, 2])  # [1, 2, 3]
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lfpl.version import __version__

__all__ = [
    "DIAMOND",
    "ArgumentError",
    "CompileError",
    "Data",
    "Diagnostic",
    "Error",
    "Program",
    "Run",
    "RunError",
    "Signature",
    "__version__",
    "compile",
    "load",
    "mut",
]

if TYPE_CHECKING:
    from lfpl.aspects.signature import Signature
    from lfpl.diagnostics.diagnostic import Diagnostic
    from lfpl.diagnostics.errors import ArgumentError, CompileError, Error, RunError
    from lfpl.program import Program, compile, load
    from lfpl.values.arrays import mut
    from lfpl.values.data import DIAMOND, Data
    from lfpl.values.run import Run
else:
    # Loaded on first use, so that importing one pass doesn't import them all.
    _HOMES = {
        "aspects.signature": ["Signature"],
        "diagnostics.diagnostic": ["Diagnostic"],
        "diagnostics.errors": ["ArgumentError", "CompileError", "Error", "RunError"],
        "program": ["Program", "compile", "load"],
        "values.arrays": ["mut"],
        "values.data": ["DIAMOND", "Data"],
        "values.run": ["Run"],
    }

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"lfpl.{home}"), name))
        raise AttributeError(f"module 'lfpl' has no attribute {name!r}")

    def __dir__():
        return __all__
