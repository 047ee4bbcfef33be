"""Compile a function through C to an executable, or several to a C library.

The executable takes arguments as `lfpl run` does. CC and CFLAGS choose the compiler and its flags.
A library is OUT.c and OUT.h, which need no allocator. A type variable is taken as N.
"""

import os
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from lfpl.checked import Checked
from lfpl.cli import console, inputs, outputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError
from lfpl.instances.instance import instance_of
from lfpl.ir.compile import compile_code
from lfpl.tools.acceptance import warnings


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the program")
    add(
        "-f",
        "--function",
        metavar="NAME",
        action="append",
        help="the function (default: main); for a library it may be repeated (default: all)",
    )
    add("-o", "--output", metavar="OUT", required=True, help="the file to make")
    add("--library", action="store_true", help="write OUT.c and OUT.h instead")
    inputs.add_rules(parser)


def execute(options: Namespace) -> int:
    names = list(dict.fromkeys(options.function or []))
    if len(names) > 1 and not options.library:
        raise ArgumentError("an executable calls one function: give one `-f`, or add `--library`")
    if os.path.basename(options.output) in ("", ".", ".."):
        raise ArgumentError(f"`-o` needs the name of a file, not `{options.output}`")
    checked = inputs.accepted_file(options.file, options.rules)
    (_library if options.library else _executable)(checked, names, Path(options.output))
    return console.SUCCESS


def _executable(checked: Checked, names: list[str], out: Path) -> None:
    from lfpl.native.executable import build_executable

    function = inputs.entry(checked, names[0] if names else None)
    unit = compile_code(checked.code(function, instance_of(function).type_args, compiled=True))
    _check_outputs(checked, out)
    signature = checked.analysis.signatures[function.name]
    with outputs.writing("a temporary file"), TemporaryDirectory(prefix="lfpl-") as folder:
        made = build_executable(unit, function, signature, Path(folder)).read_bytes()
    outputs.write_together({str(out): made}, executable=True)
    console.warn(warnings(checked, function))


def _library(checked: Checked, names: list[str], out: Path) -> None:
    from lfpl.native.library import make_library

    functions = [checked.entry(name) for name in names or checked.entries]
    if not functions:
        which = " that take and give only data" * bool(checked.functions)
        raise ArgumentError(f"{checked.file.source.name} defines no functions{which} for a library")
    name = out.name
    if not name.isprintable() or "??" in name or not set(name).isdisjoint('"\\'):
        raise ArgumentError(f"C can't include a header named {name!r}: choose a plainer name")
    library = make_library(exports := checked.exports(functions), name)
    texts = {out.with_name(f"{name}.c"): library.code, out.with_name(f"{name}.h"): library.header}
    _check_outputs(checked, *texts)
    outputs.write_together({str(path): text.encode() for path, text in texts.items()})
    console.warn(warnings(checked, *functions))
    for note in exports.notes:
        console.tell(f"note: {note}")
    if library.warning:
        console.tell(f"warning: {library.warning}")


def _check_outputs(checked: Checked, *paths: Path) -> None:
    """Unlike other commands, and as a linker does, this one replaces a read-only file."""
    for path in paths:
        with outputs.writing(str(path)):
            if path.is_dir():
                raise OSError("it is a directory, not a file")
            os.stat(outputs.folder_of(str(path)))
            if path.exists() and any(map(path.samefile, inputs.files_of(checked))):
                raise ArgumentError(f"{path} is the program itself: choose another name for `-o`")
