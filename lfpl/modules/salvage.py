"""Takes a program of which only part has parsed, and gives the part that is worth checking."""

from itertools import pairwise

from lfpl.diagnostics.source import Source
from lfpl.modules.assembly import Assembly
from lfpl.parse import lexer, syntax
from lfpl.parse.starts import mark_starts

# Lost text is read again, so with more than this the file is given up.
_MOST_LOST = 100_000


def salvage(program: Assembly) -> tuple[Assembly, set[str]]:
    """The declarations that can be trusted, and the names that the rest may have defined."""
    faulty = {error.span.source for error in program.errors}
    kept: dict[Assembly, Assembly] = {}
    lost_names = set[str]()
    for module in program.modules:
        parts = [_salvage_file(f) if f.source in faulty else (f, set()) for f in module.files]
        nothing = [syntax.File(file.source, [], []) for file in module.files]
        kept[module] = trusted = Assembly(nothing, module.prefix)
        trusted.whole = module.whole and all(kept[each].whole for each in module.imports.values())
        if not trusted.whole:
            continue
        trusted.files = [file or empty for (file, _), empty in zip(parts, nothing, strict=True)]
        trusted.whole = all(file for file, _ in parts)
        lost_names.update(name for _, names in parts for name in names)
        trusted.imports, trusted.listed_types, trusted.listed_values = (
            {name: kept[other] for name, other in table.items()}
            for table in (module.imports, module.listed_types, module.listed_values)
        )
    return kept[program], lost_names


def _salvage_file(file: syntax.File) -> tuple[syntax.File | None, set[str]]:
    nothing = None, set[str]()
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
        is_type = isinstance(before, syntax.DatatypeDecl | syntax.AliasDecl | syntax.ImportDecl)
        if "type" in kinds or "import" in kinds or (cuts_short and is_type):
            return nothing
        if before and cuts_short:
            doubtful.add(before.name.text)
        mentioned.update(token.text for token in tokens if token.kind == "NAME")
        doubtful.update(name.text for first, name in pairwise(tokens) if first.kind == "def")
        mark_starts(tokens)
        doubtful.update(name.text for name in tokens if name.starts and name.kind == "NAME")
    trusted = [
        each
        for each in file.declarations
        if isinstance(each, syntax.ImportDecl) or each.name.text not in doubtful
    ]
    return syntax.File(file.source, trusted, file.comments), doubtful | mentioned
