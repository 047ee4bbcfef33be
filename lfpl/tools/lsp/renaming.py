"""Takes a name in a file, and gives its mentions in the workspace, or the edits that rename it.

A new name is tried out first. It stands only if every name in every file that can see it still
means what it did, and no error is new.
"""

import os
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.modules import files
from lfpl.modules.assembly import is_private
from lfpl.parse.lexer import plain_name
from lfpl.tools.lsp.index import NameIndex, indexed
from lfpl.tools.lsp.mentions import Mention
from lfpl.tools.lsp.symbols import EXPORTED, Symbol, SymbolTable
from lfpl.tools.lsp.workspace import Buffer, Workspace, buffer_of, is_name

Edit = tuple[Span, str]
_Reading = tuple[NameIndex, SymbolTable]


class RenameRefused(Exception):
    """Its text tells the user why."""


def references(index: NameIndex, symbol: Symbol, workspace: Workspace) -> list[Mention]:
    return [
        each
        for program, table in _readings(index, symbol, workspace, (*EXPORTED, "module"))
        for each in program.mentions(table).all
        if each.symbol == symbol
    ]


def check_renamable(mention: Mention) -> None:
    """Raises RenameRefused, if no new name would do."""
    symbol, name = mention.symbol, mention.text
    if mention.role == "path":
        raise RenameRefused(f"`{name}` is the name of a file: rename the name after `as` instead")
    if symbol.kind == "label" and not symbol.file:
        raise RenameRefused(f"it isn't known which type's `{name}` this is")
    if not symbol.file:
        raise RenameRefused(f"`{name}` is built in or unknown, so it has no declaration to rename")
    if files.is_std((symbol.span or mention.span).source):
        raise RenameRefused(f"`{name}` belongs to `std`, which comes with lfpl")


def rename(index: NameIndex, mention: Mention, new: str, workspace: Workspace) -> list[Edit]:
    """Raises RenameRefused."""
    check_renamable(mention)
    if not is_name(new) or new == "_":
        raise RenameRefused(f"`{new}` can't be a name")
    old, new = mention.text, plain_name(new)
    if new == old:
        return []
    if mention.symbol.kind in EXPORTED and is_private(new) and not is_private(old):
        raise RenameRefused(f"a name that starts with `_` is private, and `{old}` is public")
    before = _readings(index, mention.symbol, workspace, EXPORTED)
    edits: list[Edit] = []
    changed = []
    for program, table in before:
        _check_readable(program, table, mention, new)
        own = list(_edits(program.mentions(table).all, mention, new))
        changed.append(_edited(table.source, own))
        edits += own
    after = list(indexed(changed, workspace.edited(changed)))
    error, complaint = _new_error(before, after), _new_meaning(before, after, mention, new)
    # A clash is best told as the checker tells it. Any other error only follows from a capture.
    if error and (error.family == "name" or not complaint):
        complaint = f"{error.message}, at {_place(error.span)}"
    if complaint:
        raise RenameRefused(f"`{old}` can't become `{new}`: {complaint}")
    return edits


def _readings(
    index: NameIndex, symbol: Symbol, workspace: Workspace, shared: tuple[str, ...]
) -> list[_Reading]:
    """The files that may see `symbol`. Only the `shared` kinds are seen outside their own."""
    home = index.tables.get(symbol.file)
    if symbol.kind not in shared or home is None:
        return [(index, index.root)]
    return list(indexed(workspace.importers(home.source), workspace))


def _is_renamed(each: Mention, target: Mention) -> bool:
    return each.symbol == target.symbol and each.text == target.text and each.role != "path"


def _check_readable(program: NameIndex, table: SymbolTable, target: Mention, new: str) -> None:
    """What doesn't parse, or has no type, may hide a use."""
    old = target.text
    errors = program.assembly.errors
    if errors and any(token.text in (old, new) for token in table.outline.tokens):
        raise RenameRefused(
            f"mend the error at {_place(errors[0].span)} first: {errors[0].message}"
        )
    for each in program.mentions(table).selections if target.symbol.kind == "label" else ():
        if each.label.text == old and program.typings.datatype(each.subject) is None:
            raise RenameRefused(
                f"it isn't known which type's `{old}` is read at {_place(each.span)}"
            )


def _edits(mentions: list[Mention], target: Mention, new: str) -> Iterator[Edit]:
    sharing = Counter(each.span.start for each in mentions)
    for each in mentions:
        if not _is_renamed(each, target):
            continue
        span = each.span
        if each.role == "implied":
            yield span, f"{span.text} as {new}"
        elif sharing[span.start] > 1:
            # It is listed as a type and as a value, and only one of them is renamed.
            yield span, f"{span.text}, {new}"
        elif span.source.text[span.end : span.end + 1].isdigit():
            yield span, f"{new}^"
        else:
            yield span, new


def _edited(buffer: Buffer, edits: list[Edit]) -> Buffer:
    pieces, end = list[str](), 0
    for span, text in edits:
        pieces += buffer.text[end : span.start], text
        end = span.end
    return Buffer(buffer.uri, buffer.path, "".join([*pieces, buffer.text[end:]]))


def _new_error(before: list[_Reading], after: list[_Reading]) -> Diagnostic | None:
    """A rename moves no line."""

    def errors(readings: list[_Reading]) -> dict[tuple[str, int, str], Diagnostic]:
        programs = dict.fromkeys(program for program, _ in readings)
        found = [e for each in programs for e in (*each.assembly.errors, *each.typings.errors)]
        return {(buffer_of(e.span.source).identity, e.line, e.code): e for e in found}

    known = errors(before)
    return next((error for key, error in errors(after).items() if key not in known), None)


def _new_meaning(
    before: list[_Reading], after: list[_Reading], target: Mention, new: str
) -> str | None:
    """The symbols must match one to one. The imports count only by what the names then mean."""
    forward: dict[Symbol, Symbol] = {}
    backward: dict[Symbol, Symbol] = {}
    for readings in zip(before, after, strict=True):
        olds, news = (
            [each for each in program.mentions(table).all if not each.is_imported]
            for program, table in readings
        )
        for old, now in zip_longest(olds, news):
            if old is None or now is None:
                return f"{_place((old or now).span)} would be read in another way"
            was, symbol = old.symbol, now.symbol
            text = new if _is_renamed(old, target) else old.text
            if (
                (was.kind, was.file, text) != (symbol.kind, symbol.file, now.text)
                or forward.setdefault(was, symbol) != symbol
                or backward.setdefault(symbol, was) != was
            ):
                return f"`{old.text}` at {_place(old.span)} would mean something else"
    return None


def _place(span: Span) -> str:
    return f"{os.path.basename(span.source.name)}:{span.line}"
