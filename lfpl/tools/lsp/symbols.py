"""Takes a module, however unfinished, and gives what its top-level names stand for."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from lfpl.core.builtins import LIST, SCALAR_TYPES, TREE
from lfpl.core.primitives import FIRST_RELEASED
from lfpl.diagnostics.source import Span
from lfpl.modules.assembly import Assembly
from lfpl.parse import syntax
from lfpl.parse.lexicon import Token
from lfpl.parse.outline import Outline
from lfpl.tools.lsp.workspace import buffer_of

# The kinds of symbol that other files can use.
EXPORTED = ("def", "constructor", "type", "label")


@dataclass(frozen=True)
class Symbol:
    """Something that has a name. It is equal to itself as any other check finds it.

    `kind` is one of EXPORTED, "module", "variable" or "type variable". What is built in or unknown
    has no `file` and no `span`. A module has no name of its own.
    """

    kind: str
    name: str
    file: str = ""
    start: int = 0
    span: Span | None = field(default=None, compare=False)


def declared_at(kind: str, name: syntax.Name | Token) -> Symbol:
    span = name.span
    return Symbol(kind, name.text, buffer_of(span.source).identity, span.start, span)


class SymbolTable:
    """A module's own `types` and `values`. `labels` has those of each constructor's datatype.

    `fields` has each label with its type. `tables` has one for every module that it imports.
    """

    def __init__(self, module: Assembly, tables: dict[Assembly, SymbolTable]) -> None:
        self.module, self.tables = module, tables
        self.source = buffer_of(module.files[0].source)
        self.types: dict[str, Symbol] = {}
        self.values: dict[str, Symbol] = {}
        self.labels: dict[str, dict[str, Symbol]] = {}
        self.fields: dict[Symbol, str] = {}
        for each in module.declarations:
            if isinstance(each, syntax.Definition):
                self._enter("def", each.name)
            elif isinstance(each, syntax.DatatypeDecl | syntax.AliasDecl):
                self._enter("type", each.name)
            if isinstance(each, syntax.DatatypeDecl):
                self._enter_constructors(each)
        for item in self.outline.items if module.own_errors else ():
            if item.kind in ("def", "type", "alias"):
                self._enter("def" if item.kind == "def" else "type", item.name)
            for constructor in item.constructors():
                self._enter("constructor", constructor.name)
        names = {*self.types, *self.values, *module.listed_types, *module.listed_values}
        has_tree = names.isdisjoint([TREE.name, *(each.name for each in TREE.constructors)])
        builtin = [LIST, TREE] if has_tree else [LIST]
        self._builtin_types = {*SCALAR_TYPES, *(each.name for each in builtin)}
        self._builtin_constructors = {c.name for each in builtin for c in each.constructors}

    def _enter(self, kind: str, name: syntax.Name | Token) -> None:
        (self.types if kind == "type" else self.values).setdefault(
            name.text, declared_at(kind, name)
        )

    def _enter_constructors(self, datatype: syntax.DatatypeDecl) -> None:
        labels: dict[str, Symbol] = {}
        for constructor in datatype.constructors:
            self._enter("constructor", constructor.name)
            self.labels.setdefault(constructor.name.text, labels)
            for label, type in zip(constructor.labels, constructor.fields, strict=True):
                if label and label.text not in labels:
                    labels[label.text] = symbol = declared_at("label", label)
                    self.fields[symbol] = f"{label.text} : {type.span.excerpt(400)}"

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.source)

    def imported(self, alias: str) -> SymbolTable | None:
        module = self.module.imports.get(alias)
        return self.tables[module] if module else None

    def home(self, written: str, is_type: bool = False) -> tuple[SymbolTable | None, str]:
        """The module in which to look for a bare or a dotted name, and its name there."""
        alias, _, name = written.rpartition(".")
        if alias:
            return self.imported(alias), name
        listed = self.module.listed_types if is_type else self.module.listed_values
        return self.tables[listed[name]] if name in listed else self, name

    def value(self, written: str) -> Symbol:
        home, name = self.home(written)
        if home and name in home.values:
            return home.values[name]
        return Symbol("constructor" if written in self._builtin_constructors else "def", name)

    def type(self, written: str) -> Symbol:
        home, name = self.home(written, is_type=True)
        return home.types[name] if home and name in home.types else Symbol("type", name)

    def label(self, constructor: str, label: str) -> Symbol:
        home, name = self.home(constructor)
        return (home.labels if home else {}).get(name, {}).get(label) or Symbol("label", label)

    @cached_property
    def labels_in_scope(self) -> dict[str, list[Symbol]]:
        found: dict[str, dict[Symbol, None]] = {}
        for table in (self, *(self.tables[each] for each in self.module.imports.values())):
            for labels in {id(each): each for each in table.labels.values()}.values():
                for name, symbol in labels.items():
                    found.setdefault(name, {})[symbol] = None
        return {name: list(symbols) for name, symbols in found.items()}

    def has_type(self, name: str) -> bool:
        return name in self._builtin_types or self.type(name).span is not None

    def is_constructor(self, name: str) -> bool:
        return self.value(name).kind == "constructor"

    def variable_hides(self, name: str) -> bool:
        """Whether `name(x)` calls a variable of that name, where there is one."""
        return not (self.is_constructor(name) or name in self.values) and (
            name in self.module.listed_values or name not in FIRST_RELEASED
        )
