"""A module whose imports are resolved, and whose matches have just their own arms."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Source
from lfpl.modules.arms import attach
from lfpl.modules.coverage import Coverage
from lfpl.modules.files import ReadSource, is_std, read
from lfpl.modules.shapes import Imported
from lfpl.parse import syntax
from lfpl.parse.parser import parse_expression
from lfpl.walk import recursive_groups


def is_private(name: str) -> bool:
    return name.startswith("_")


class Assembly:
    """Its `files` share one scope, and the first names it. They lack what has `errors`.

    `prefix` makes its functions' names unique in the program, and is empty for the program's own.
    `imports` has the modules by the names that they go by here. The `listed` names are usable bare.
    It is not `whole` if an import has failed, here or in a module that it imports.
    """

    def __init__(
        self, files: list[syntax.File], prefix: str = "", reader: ReadSource = read
    ) -> None:
        self.files, self.prefix, self.read = files, prefix, reader
        self.imports: dict[str, Assembly] = {}
        self.listed_types: dict[str, Assembly] = {}
        self.listed_values: dict[str, Assembly] = {}
        self.whole = True
        self.own_errors: list[Diagnostic] = []

    @property
    def declarations(self) -> list[syntax.Declaration]:
        return [each for file in self.files for each in file.declarations]

    @property
    def is_std(self) -> bool:
        return is_std(self.files[0].source)

    @cached_property
    def types(self) -> dict[str, syntax.DatatypeDecl | syntax.AliasDecl]:
        kinds = syntax.DatatypeDecl, syntax.AliasDecl
        return {each.name.text: each for each in self.declarations if isinstance(each, kinds)}

    @cached_property
    def values(self) -> dict[str, syntax.Name]:
        """Where each of its functions and constructors is named."""
        return {name.text: name for name in self._value_names()}

    def _value_names(self) -> Iterator[syntax.Name]:
        for each in self.declarations:
            if isinstance(each, syntax.Definition):
                yield each.name
            elif isinstance(each, syntax.DatatypeDecl):
                yield from (constructor.name for constructor in each.constructors)

    @property
    def modules(self) -> list[Assembly]:
        """All that it reaches, each after those that it imports, and then itself."""
        return [group[0] for group in recursive_groups([self], lambda each: each.imports.values())]

    @property
    def errors(self) -> list[Diagnostic]:
        found = [error for module in self.modules for error in module.own_errors]
        return sorted(found, key=lambda error: error.span.order)

    def spellings(self, module: Assembly, name: str, is_type: bool = False) -> list[str]:
        """The ways to write one of another module's names here, the shortest first."""
        listed = self.listed_types if is_type else self.listed_values
        dotted = [f"{alias}.{name}" for alias in self._aliases.get(module, ())]
        return [] if is_private(name) else [name] * (listed.get(name) is module) + dotted

    @cached_property
    def _aliases(self) -> dict[Assembly, list[str]]:
        found: dict[Assembly, list[str]] = {}
        for alias, module in self.imports.items():
            found.setdefault(module, []).append(alias)
        return found

    @cached_property
    def coverage(self) -> Coverage:
        imported = [
            Imported(datatype, [self.spellings(module, c.name.text) for c in datatype.constructors])
            for module in self._aliases
            for datatype in module.types.values()
            if isinstance(datatype, syntax.DatatypeDecl)
        ]
        return Coverage(self.declarations, imported, {*self.listed_types, *self.listed_values})

    def expression(self, source: Source) -> syntax.Expr:
        """One expression in this module's scope. Raises CompileError."""
        expr, matches = parse_expression(source)
        attach(matches, self.coverage)
        return expr
