"""Takes a source, and gives it in the one style, for `lfpl fmt` and for editors."""

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source, Span
from lfpl.modules import files
from lfpl.modules.assemble import assemble, assemble_whole
from lfpl.modules.assembly import Assembly
from lfpl.parse import syntax
from lfpl.parse.decode import decode
from lfpl.parse.format.file import format_file
from lfpl.parse.parser import parse_file

_NOT_FORMATTED = "is not formatted, since where a match ends depends on what it imports"


def reformat(source: Source, read: files.ReadSource = files.read) -> str:
    """Raises CompileError if `source` or an import doesn't parse, or the result is past a limit."""
    assembly = assemble([parse_file(source)], read)
    if errors := assembly.errors:
        _blame_an_import(assembly, errors)
        raise CompileError(errors)
    text = format_file(assembly.files[0], assembly.coverage.covers)
    result = decode(text.encode(errors="replace"), f"{source.name} (once formatted)")
    result.path = source.path
    assemble_whole(result, read)
    return text


def _blame_an_import(assembly: Assembly, errors: list[Diagnostic]) -> None:
    """Say why an error that is not in the file's own syntax keeps it from being formatted."""
    source = assembly.files[0].source
    for error in errors:
        if error.span.source is not source:
            place = _import_of(assembly, error.span.source)
            error.notes.append(Note(f"this file {_NOT_FORMATTED}", place))
            return
        if error.code.startswith("name/"):
            error.label = f"the file {_NOT_FORMATTED}"
            return


def _import_of(assembly: Assembly, source: Source) -> Span:
    """The first import that leads to `source`."""
    imports = [each for each in assembly.declarations if isinstance(each, syntax.ImportDecl)]
    for written in imports:
        module = assembly.imports.get(written.name.text)
        if module and any(each.files[0].source is source for each in module.modules):
            return files.place_of(written)
    return files.place_of(imports[0])
