"""Takes a source, and gives it in the one style, for `lfpl fmt` and for editors."""

from lfpl.diagnostics.source import Source
from lfpl.modules.assemble import assemble_whole
from lfpl.parse.decode import decode
from lfpl.parse.format import format_file


def reformat(source: Source) -> str:
    """Raises CompileError if `source` doesn't parse, or if the result would be past a limit."""
    assembly = assemble_whole(source)
    text = format_file(assembly.files[0], assembly.coverage.covers)
    assemble_whole(decode(text.encode(errors="replace"), f"{source.name} (once formatted)"))
    return text
