"""Takes a program of which only part has parsed, and gives the part that is worth checking."""

from itertools import pairwise

from lfpl.diagnostics.source import Source
from lfpl.modules.assemble import Assembly
from lfpl.modules.coverage import Coverage
from lfpl.parse import lexer, syntax

# Lost text is read again, so with more than this the file is given up.
_MOST_LOST = 100_000


def salvage(assembly: Assembly) -> tuple[Assembly, set[str]]:
    """The declarations that can be trusted, and the names that the rest may have defined."""
    faulty = {error.span.source for error in assembly.errors}
    files, lost_names = [], set[str]()
    for file in assembly.files:
        trusted, names = _salvage_file(file) if file.source in faulty else (file, set())
        files.append(trusted)
        lost_names |= names
    declarations = [each for file in files for each in file.declarations]
    return Assembly(files, Coverage(declarations), assembly.errors), lost_names


def _salvage_file(file: syntax.File) -> tuple[syntax.File, set[str]]:
    nothing = syntax.File(file.source, [], []), set[str]()
    doubtful: set[str] = set()
    mentioned: set[str] = set()
    for before, after in pairwise([None, *file.declarations, None]):
        start, end = before.span.end if before else 0, after.span.start if after else None
        lost = file.source.text[start:end]
        if len(lost) > _MOST_LOST:
            return nothing
        tokens = [token for token in lexer.tokens(Source("", lost)) if token.kind != "COMMENT"]
        kinds = [token.kind for token in tokens]
        # Text that starts no declaration may be the end of the one above it.
        cuts_short = before and kinds and kinds[0] != "def" and kinds[:2] != ["NAME", ":"]
        # Without a datatype, its constructors in patterns would pass for variables.
        if "type" in kinds or (cuts_short and isinstance(before, syntax.DatatypeDecl)):
            return nothing
        if before and cuts_short:
            doubtful.add(before.name.text)
        mentioned.update(token.text for token in tokens if token.kind == "NAME")
        doubtful.update(name.text for first, name in pairwise(tokens) if first.kind == "def")
        doubtful.update(name.text for name, second in pairwise(tokens) if second.kind == ":")
    trusted = [each for each in file.declarations if each.name.text not in doubtful]
    return syntax.File(file.source, trusted, file.comments), doubtful | mentioned
