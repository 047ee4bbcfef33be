"""Takes an `import`, and gives the file that it names."""

import os
from collections.abc import Callable

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source, Span
from lfpl.diagnostics.wording import nearest
from lfpl.parse import syntax
from lfpl.parse.decode import decode

STD = "std"
STD_FOLDER = os.path.join(os.path.dirname(os.path.dirname(os.path.realpath(__file__))), STD)
SUFFIX = ".lfpl"

# An editor has its own, for the files that it hasn't saved.
ReadSource = Callable[[str], Source]


def read(path: str | os.PathLike[str]) -> Source:
    """Raises OSError, or CompileError if it is too large or is not text."""
    with open(path, "rb") as stream:
        # One byte too many is enough to refuse a file, which may be endless.
        source = decode(stream.read(limits.SOURCE_BYTES + 1), os.fsdecode(path))
    source.path = source.name
    return source


def is_std(source: Source) -> bool:
    return source.path is not None and os.path.dirname(os.path.abspath(source.path)) == STD_FOLDER


def dotted(written: syntax.ImportDecl) -> str:
    return ".".join([each.text for each in written.path])


def place_of(written: syntax.ImportDecl) -> Span:
    return written.path[0].span.to(written.path[-1].span)


def path_of(written: syntax.ImportDecl) -> str:
    """Raises CompileError if the importing source is in no folder."""
    first, *rest = names = [each.text for each in written.path]
    if first == STD and rest:
        return os.path.join(STD_FOLDER, *rest) + SUFFIX
    if (path := written.span.source.path) is None:
        hint = "say where imports start, as in `lfpl.compile(source, path=folder)`"
        raise _refusal(written, "this program is not in a folder", hint)
    return os.path.join(os.path.dirname(path), *names) + SUFFIX


def load(written: syntax.ImportDecl, path: str, read_source: ReadSource) -> Source:
    """Raises CompileError, at the `import`."""
    if os.path.exists(path) and not os.path.isfile(path):
        # To open a pipe would be to wait for ever.
        raise _refusal(written, f"{path} is not a plain file", "put the module's source there")
    try:
        source = read_source(path)
    except (FileNotFoundError, NotADirectoryError):
        raise _missing(written, path) from None
    except OSError as error:
        why = (error.strerror or "it can't be read").lower()
        raise _refusal(written, f"{path}: {why}", "check the file and its permissions") from None
    except CompileError as error:
        [cause] = error.diagnostics
        raise _refusal(written, f"{path}: {cause.message}", cause.hint) from None
    if is_std(source):
        source.name = f"<{STD}>/{os.path.basename(path)}"
    return source


def modules_in(folder: str) -> list[str]:
    try:
        names = os.listdir(folder or os.curdir)
    except OSError:
        return []
    return sorted(name.removesuffix(SUFFIX) for name in names if name.endswith(SUFFIX))


def _missing(written: syntax.ImportDecl, path: str) -> CompileError:
    *folders, name = [each.text for each in written.path]
    library, in_std = modules_in(STD_FOLDER), path.startswith(STD_FOLDER)
    if not in_std and (name in library or name == STD):
        example = "list" if name == STD else name
        hint = f"the library's modules start with `std.`: write `import std.{example}`"
    elif meant := nearest(name, modules_in(os.path.dirname(path))):
        hint = f"did you mean `{'.'.join([*folders, meant])}`?"
    elif in_std:
        hint = f"`std` has {', '.join(f'`{each}`' for each in library)}"
    else:
        hint = "an import starts from the folder of the file that it stands in"
    why = "`std` has no such module" if in_std else f"there is no file {path}"
    return _refusal(written, why, hint)


def _refusal(written: syntax.ImportDecl, why: str, hint: str) -> CompileError:
    message = f"can't import `{dotted(written)}`: {why}"
    return CompileError([Diagnostic("name/unknown-module", message, place_of(written), hint=hint)])
