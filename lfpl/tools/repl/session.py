"""What a REPL has been told so far: declarations from its inputs and its files.

They are all checked afresh at each change, so a session is exactly a program. A change
that would leave it with an error raises, and is not made.
"""

from collections.abc import Collection, Iterator, Sequence
from os.path import realpath

from lfpl.boundary.show import show
from lfpl.checked import Checked, check, check_files
from lfpl.core.types import Type
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.errors import ArgumentError, CompileError
from lfpl.diagnostics.source import Source
from lfpl.modules.assemble import assemble_whole
from lfpl.modules.files import path_of
from lfpl.parse import syntax
from lfpl.parse.format.file import format_file
from lfpl.parse.parser import parse_file
from lfpl.program import budget
from lfpl.resources.purity import outside_state
from lfpl.tools.acceptance import diagnose
from lfpl.tools.declarations import BUILT_IN_TYPES, datatype_lines, signature_lines
from lfpl.types.check import EXPRESSION
from lfpl.values.run import Run

NAME = "the session"


class Session:
    checked: Checked

    def __init__(self, rules: str) -> None:
        self._rules = rules
        self._adopt([])

    def names(self) -> set[str]:
        """All that an input can use, also as `module.name`."""
        assembly = self.checked.assembly
        # The others are the compiler's names, for copies and for other modules' functions.
        hidden = self.checked.module.functions.keys() - self.checked.functions.keys()
        found = {*signature_lines(self.checked)} - hidden
        found |= {
            *BUILT_IN_TYPES,
            *self.checked.module.datatypes,
            *assembly.types,
            *assembly.imports,
        }
        for module in assembly.imports.values():
            found.update(
                each for name in module.values for each in assembly.spellings(module, name)
            )
            found.update(
                each
                for name in module.types
                for each in assembly.spellings(module, name, is_type=True)
            )
        return found

    def line(self, name: str) -> str | None:
        """The signature or the declaration of a name, if that is what it is."""
        assembly = self.checked.assembly
        if name not in self.names():
            return None
        if isinstance(alias := assembly.types.get(name), syntax.AliasDecl):
            return _written(alias)
        last = name.rpartition(".")[2]
        for module in assembly.imports.values():
            if last in module.values and name in assembly.spellings(module, last):
                # The session holds only those of its functions that are called.
                signature = check(module.files[0].source, self._rules).signatures.get(last)
                if signature:
                    return name + str(signature).removeprefix(last)
            alias = module.types.get(last)
            if isinstance(alias, syntax.AliasDecl) and name in assembly.spellings(
                module, last, is_type=True
            ):
                return _written(alias)
        return (datatype_lines(self.checked) | signature_lines(self.checked)).get(name)

    def define(self, sources: Sequence[Source], replacing: Collection[str] = ()) -> list[str]:
        """Add declarations, and give a line for each function or type that is new or has changed.

        What came from the sources named in `replacing` goes, and so does whatever is redefined.
        """
        new: list[syntax.Declaration] = []
        old = self.checked.assembly.declarations
        kept = [d for d in old if d.span.source.name not in replacing]
        for source in sources:
            new += (added := assemble_whole(source).declarations)
            kept = [*_surviving(kept, added), *added]
        before = set(map(str, self.checked.signatures.values()))
        self._adopt(kept)
        told = {_key(each) for each in new}
        types = datatype_lines(self.checked) | {
            name: _written(each)
            for name, each in self.checked.assembly.types.items()
            if isinstance(each, syntax.AliasDecl)
        }
        return [line for name, line in types.items() if ("type", name) in told] + [
            str(signature)
            for name, signature in self.checked.signatures.items()
            if ("function", name) in told or str(signature) not in before
        ]

    def forget(self, names: Collection[str]) -> None:
        declarations = self.checked.assembly.declarations
        for name in names:
            if all(each.name.text != name for each in declarations):
                raise ArgumentError(f"{NAME} defines no function or type `{name}`")
        self._adopt([each for each in declarations if each.name.text not in names])

    def evaluate(self, source: Source) -> tuple[str, Run]:
        checked = _accepted(self.checked.with_expression(source))
        function = checked.function(EXPRESSION)
        if not function.is_first_order:
            raise ArgumentError(_unprintable(function.result))
        if state := outside_state(function.result):
            raise ArgumentError(f"this gives a `{state}`, which exists only during a run")
        run = checked.runner(function, (), "vm")([], budget(None, None, io=True))
        return show(run.value, function.result, function.span), run

    def type_of(self, source: Source) -> Type:
        return self.checked.with_expression(source).function(EXPRESSION).result

    def why(self, name: str) -> list[Note]:
        function = self.checked.function(name)
        return self.checked.why_aspects(function) + self.checked.why_cells(function)

    def _adopt(self, declarations: list[syntax.Declaration]) -> None:
        """Parse their sources again, since a new type can change where an old match ends."""
        wanted = {each.span.order for each in declarations}
        sources = dict.fromkeys([Source(NAME, ""), *(each.span.source for each in declarations)])
        files = [parse_file(source) for source in sources]
        for parsed in files:
            file = parsed.file
            file.declarations = [each for each in file.declarations if each.span.order in wanted]
        # One assignment, so that Ctrl-C can't leave half a change.
        self.checked = _accepted(check_files(files, self._rules))


def _accepted(checked: Checked) -> Checked:
    for error in diagnose(checked):
        if error.counterexample:
            error.counterexample.commands = []  # They would need a file.
    if checked.diagnostics:
        raise CompileError(checked.diagnostics)
    return checked


def _unprintable(type: Type) -> str:
    return (
        f"this has the type `{type}`, and a function can't be printed: "
        "call it, or give it a name with `def`"
    )


def _written(alias: syntax.AliasDecl) -> str:
    return format_file(syntax.File(alias.span.source, [alias], []), covers=bool).rstrip()


def _key(declaration: syntax.Declaration) -> tuple[str, str]:
    match declaration:
        case syntax.ImportDecl():
            return "module", declaration.name.text
        case syntax.DatatypeDecl() | syntax.AliasDecl():
            return "type", declaration.name.text
    return "function", declaration.name.text


def _file_of(written: syntax.ImportDecl) -> str:
    return realpath(path_of(written))


def _surviving(
    old: list[syntax.Declaration], new: list[syntax.Declaration]
) -> Iterator[syntax.Declaration]:
    """A new definition replaces the old one's signature too. A new signature replaces only that.

    Imports of one file add up. An import of another file by the same name replaces them.
    """
    imported = {(_key(each), _file_of(each)) for each in new if isinstance(each, syntax.ImportDecl)}
    defined = {_key(each) for each in new if not isinstance(each, syntax.SignatureDecl)}
    signed = {_key(each) for each in new if isinstance(each, syntax.SignatureDecl)}
    for each in old:
        key = _key(each)
        if (isinstance(each, syntax.ImportDecl) and (key, _file_of(each)) in imported) or (
            key not in defined and not (key in signed and isinstance(each, syntax.SignatureDecl))
        ):
            yield each
