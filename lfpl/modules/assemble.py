"""Takes parsed files, and gives their module, with all that it imports.

The parser can't tell where a match ends: that depends on the constructors in scope, which another
file may declare. So each module's arms are attached once its imports are read.
"""

import os
from collections.abc import Sequence

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source
from lfpl.modules import files
from lfpl.modules.arms import attach
from lfpl.modules.assembly import Assembly
from lfpl.modules.listing import add_import
from lfpl.parse import syntax
from lfpl.parse.parser import ParsedFile, parse_file
from lfpl.walk import Walk, walk

IMPORTS_SHOWN = 6


def assemble(parsed: Sequence[ParsedFile], read: files.ReadSource = files.read) -> Assembly:
    """This never raises. It changes the trees, so a parsed file serves only once."""
    return walk(_Assembler(read).assemble(parsed, ""))


def assemble_whole(source: Source, read: files.ReadSource = files.read) -> Assembly:
    """A program all of which must parse, and all of whose imports be found. Raises CompileError."""
    assembly = assemble([parse_file(source)], read)
    if errors := assembly.errors:
        raise CompileError(errors)
    return assembly


class _Assembler:
    """A file is known by its real path, so one that is reached by two routes is one module."""

    def __init__(self, read: files.ReadSource) -> None:
        self.read = read
        self.done: dict[str, Assembly] = {}
        self.prefixes: set[str] = set()
        # The files that wait for an import, each with that import.
        self.waiting: dict[str | None, syntax.ImportDecl] = {}

    def assemble(self, parsed: Sequence[ParsedFile], prefix: str) -> Walk[Assembly]:
        module = Assembly([one.file for one in parsed], prefix, self.read)
        module.own_errors += [error for one in parsed for error in one.errors]
        for written in module.declarations:
            if isinstance(written, syntax.ImportDecl):
                path = written.span.source.path
                self.waiting[path and os.path.realpath(path)] = written
                found = yield from self.find(written)
                self.waiting.popitem()
                errors = found if isinstance(found, list) else add_import(module, written, found)
                module.own_errors += errors
                module.whole &= not errors and isinstance(found, Assembly) and found.whole
        for one in parsed if module.whole else ():
            one.file.declarations = [
                each for each in one.file.declarations if _attached(each, one, module)
            ]
        return module

    def find(self, written: syntax.ImportDecl) -> Walk[Assembly | list[Diagnostic]]:
        try:
            real = os.path.realpath(path := files.path_of(written))
            if real in self.waiting:
                return [self.cycle(real)]
            if real in self.done:
                return self.done[real]
            source = files.load(written, path, self.read)
        except CompileError as error:
            return list(error.diagnostics)
        if files.is_std(source):
            from lfpl.modules.deferred import parse_on_demand

            parsed = parse_on_demand(source, lambda: self.done[real].coverage)
        else:
            parsed = parse_file(source)
        self.done[real] = yield self.assemble([parsed], self.prefix_for(written))
        return self.done[real]

    def prefix_for(self, written: syntax.ImportDecl) -> str:
        name = written.path[-1].text
        name = files.dotted(written) if name in self.prefixes else name
        while name in self.prefixes:
            name += "'"
        self.prefixes.add(name)
        return f"{name}."

    def cycle(self, start: str) -> Diagnostic:
        *others, last = list(self.waiting.values())[list(self.waiting).index(start) :]
        name = files.dotted(last)
        return Diagnostic(
            "name/import-cycle",
            f"`{name}` imports itself{', through other modules' * bool(others)}",
            files.place_of(last),
            "this closes the circle",
            [
                Note(f"`{files.dotted(each)}` is imported here", files.place_of(each))
                for each in others[:IMPORTS_SHOWN]
            ],
            "move what both need into a module that imports neither" if others else "remove it",
        )


def _attached(declaration: syntax.Declaration, parsed: ParsedFile, module: Assembly) -> bool:
    try:
        attach(parsed.matches[declaration], module.coverage)
    except CompileError as error:
        module.own_errors += error.diagnostics
        return False
    return True
