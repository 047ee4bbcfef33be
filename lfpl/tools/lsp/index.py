"""Takes a program's modules, and gives the names in each. It finds only what it is asked for."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from lfpl.core.types import Datatype
from lfpl.modules.assemble import assemble
from lfpl.modules.assembly import Assembly
from lfpl.parse import syntax
from lfpl.parse.parser import parse_file
from lfpl.tools.lsp.mentions import Mentions
from lfpl.tools.lsp.symbols import Symbol, SymbolTable
from lfpl.tools.lsp.typings import Typings
from lfpl.tools.lsp.workspace import Buffer, Workspace


class NameIndex:
    """`tables` are by the identity of their files, and `root` is the program's own."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        tables: dict[Assembly, SymbolTable] = {}
        for module in assembly.modules:
            tables[module] = SymbolTable(module, tables)
        self.root = tables[assembly]
        self.tables = {table.source.identity: table for table in tables.values()}
        self._by_source = {table.module.files[0].source: table for table in tables.values()}
        self._mentions: dict[SymbolTable, Mentions] = {}

    @cached_property
    def typings(self) -> Typings:
        return Typings(self.assembly)

    def mentions(self, table: SymbolTable) -> Mentions:
        if table not in self._mentions:
            self._mentions[table] = Mentions(table, self._field)
        return self._mentions[table]

    def labels(self, datatype: Datatype) -> dict[str, Symbol]:
        if datatype.span is None or not datatype.constructors:
            return {}
        return self._by_source[datatype.span.source].labels.get(datatype.constructors[0].name, {})

    def _field(self, written: syntax.Select) -> Symbol | None:
        name, datatype = written.label.text, self.typings.datatype(written.subject)
        return self.labels(datatype).get(name, Symbol("label", name)) if datatype else None


def index_of(buffer: Buffer, workspace: Workspace) -> NameIndex:
    return NameIndex(assemble([parse_file(buffer)], workspace.read))


def indexed(
    buffers: Iterable[Buffer], workspace: Workspace
) -> Iterator[tuple[NameIndex, SymbolTable]]:
    """Each file, as a module of an earlier one where that has read it."""
    read: dict[str, NameIndex] = {}
    for buffer in buffers:
        index = read.get(buffer.identity)
        if index is None:
            index = index_of(buffer, workspace)
            # An error in a program may keep its modules from being typed.
            read |= {} if index.assembly.errors else dict.fromkeys(index.tables, index)
        yield index, index.tables[buffer.identity]
