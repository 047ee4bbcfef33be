"""Takes parsed files, and gives one program in which every match has just its own arms.

The parser can't tell where a match ends: that depends on the constructors in scope, which another
file may declare. All the files of a program share one scope.
"""

from collections.abc import Sequence

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source
from lfpl.modules.arms import attach
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.parse.parser import ParsedFile, parse_expression, parse_file
from lfpl.record import record, replace


@record
class Assembly:
    """The first of `files` names the program. They lack the declarations that have `errors`."""

    files: list[syntax.File]
    coverage: Coverage
    errors: list[Diagnostic]

    @property
    def declarations(self) -> list[syntax.Declaration]:
        return [each for file in self.files for each in file.declarations]

    def expression(self, source: Source) -> syntax.Expr:
        """One expression in this program's scope. Raises CompileError."""
        expr, matches = parse_expression(source)
        attach(matches, self.coverage)
        return expr


def assemble(parsed: Sequence[ParsedFile]) -> Assembly:
    """This never raises. It changes the trees, so a parsed file serves only once."""
    coverage = Coverage([each for one in parsed for each in one.file.declarations])
    files, errors = [], []
    for one in parsed:
        errors += one.errors
        attached = []
        for declaration in one.file.declarations:
            try:
                attach(one.matches[declaration], coverage)
                attached.append(declaration)
            except CompileError as error:
                errors += error.diagnostics
        files.append(replace(one.file, declarations=attached))
    return Assembly(files, coverage, sorted(errors, key=lambda error: error.span.order))


def assemble_whole(source: Source) -> Assembly:
    """A program of one file, all of which must parse. Raises CompileError."""
    assembly = assemble([parse_file(source)])
    if assembly.errors:
        raise CompileError(assembly.errors)
    return assembly
