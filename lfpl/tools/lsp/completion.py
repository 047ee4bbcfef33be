"""Takes a place in a document, and gives the names that may be written there."""

import os
from collections.abc import Iterable
from itertools import takewhile

from lfpl.core.primitives import FUNCTIONS
from lfpl.core.types import Datatype
from lfpl.modules import files
from lfpl.modules.assembly import is_private
from lfpl.parse.automaton import Prefix
from lfpl.parse.lexicon import BLOCK_KEYWORDS, CLAUSES, CONTRACT_WORDS, KEYWORDS, QUALIFIERS, Token
from lfpl.parse.outline import Item
from lfpl.parse.place import CLOSERS
from lfpl.parse.statements import marked
from lfpl.record import replace
from lfpl.tools.declarations import BUILT_IN_TYPES
from lfpl.tools.lsp.document import Document, Documents
from lfpl.tools.lsp.index import NameIndex, index_of
from lfpl.tools.lsp.symbols import Symbol, SymbolTable
from lfpl.tools.lsp.workspace import Buffer, is_name

# A name as it would be written, its kind, and a line about it.
Offer = tuple[str, str, str]

_IN_TYPES = (
    "def",
    "type",
    "alias",
    "import",
    "allocates",
    "impure",
    *CONTRACT_WORDS,
    "where",
    "mut",
    *CLAUSES,
    *QUALIFIERS,
)

_CLOSERS = CLOSERS | {"when": "=>", "heading": "{"}
_ENDINGS = {
    "(": ")",
    "[": "]",
    "[|": "|]",
    "{": "}",
    "for": " in 0",
    "heading": " {}",
    "let": " in 0",
    "if": " then 0 else 0",
    "match": " with _ => 0",
    "when": " => 0",
}
# Stands for the label that is being typed.
_LABEL = "label"


class Completion:
    """`before` has the tokens up to the word that is being typed, which starts at `start`."""

    def __init__(self, document: Document, documents: Documents, offset: int) -> None:
        self.document, self.documents, self.offset = document, documents, offset
        self.table = document.index.root
        self.start = self.end = offset
        token = document.outline.token_at(offset)
        if token and (token.kind in ("NAME", *KEYWORDS, *BLOCK_KEYWORDS)):
            self.start, self.end = token.span.start, token.span.end
        earlier = (each for each in document.outline.tokens if each.span.end <= self.start)
        self.before = [each for each in earlier if each.kind != "COMMENT"]
        self.follows_dot = bool(self.before) and self.before[-1].kind == "."
        self.item = document.outline.item_at(offset)

    def offers(self) -> list[Offer]:
        token = self.document.outline.token_at(self.offset)
        if token and (token.kind.endswith("COMMENT") or token.kind in ("TEXT", "CHARACTER")):
            return []
        if (imports := self._in_import()) is not None:
            return imports
        return self._after_dot() if self.follows_dot else self._anywhere()

    def _offers(self, symbols: Iterable[Symbol]) -> list[Offer]:
        homes: dict[str, Document] = {}
        offers = []
        for each in symbols:
            if each.file not in homes:
                homes[each.file] = self.documents.home(each, self.document)
            offers.append((each.name, each.kind, homes[each.file].summary(each)))
        return offers

    def _wants_type(self) -> bool:
        """In a function, that is after a `:` that follows no label, or after a value's `as`."""
        if self.item is None or self.item.kind != "def":
            return self.item is not None
        if self._follows_conversion():
            return True
        depth = 0
        for at in reversed(range(2, len(self.before))):
            kind = self.before[at].kind
            if kind == ":":
                follows_label = self.before[at - 1].text in self.table.labels_in_scope
                return not (follows_label and self.before[at - 2].kind in ("(", ","))
            depth += (kind == ")") - (kind == "(")
            if depth > 0 or kind not in ("NAME", ".", ",", "(", "**", "&", "<>", "->", "fn"):
                return False
        return False

    def _so_far(self) -> list[Token]:
        """The tokens of the declaration, up to the word that is being typed."""
        return [
            each for each in self.before if self.item and each.span.start >= self.item.span.start
        ]

    def _follows_conversion(self) -> bool:
        run = self._so_far()
        kinds = [token.kind for token in run[-2:]]
        return kinds == ["as", "%"] or (kinds[-1:] == ["as"] and _takes(run, "%"))

    def _anywhere(self) -> list[Offer]:
        table, module = self.table, self.document.checked.module
        symbols: Iterable[Symbol]
        if self._wants_type():
            names = [*module.datatypes, *BUILT_IN_TYPES, *table.types, *table.module.listed_types]
            symbols = (table.type(name) for name in dict.fromkeys(names) if "." not in name)
            words: Iterable[str] = _IN_TYPES
        else:
            names = [*FUNCTIONS, *module.constructors, *table.values, *table.module.listed_values]
            values = {name: table.value(name) for name in names if "." not in name}
            symbols = (values | self.document.mentions.variables(self.offset)).values()
            kinds = [token.kind for token in self._so_far()]
            words = KEYWORDS | BLOCK_KEYWORDS if kinds.count("{") > kinds.count("}") else KEYWORDS
        modules = [(alias, "module", "") for alias in table.module.imports]
        return [
            *self._offers(symbols),
            *modules,
            *((word, "keyword", "") for word in sorted(words)),
        ]

    def _exports(self, table: SymbolTable, types: bool, values: bool) -> list[Offer]:
        symbols = [*table.types.values()] * types + [*table.values.values()] * values
        return self._offers(each for each in symbols if not is_private(each.name))

    def _in_import(self) -> list[Offer] | None:
        """None if no import is being written. One that is complete is followed by anything."""
        starts = (at for at in reversed(range(len(self.before))) if self.before[at].starts)
        run = self.before[next(starts, len(self.before)) :]
        if not run or run[0].kind != "import":
            return None
        kinds = [token.kind for token in run]
        path = [token.text for token in takewhile(_is_of_a_path, run[1:]) if token.kind == "NAME"]
        if "(" in kinds:
            return None if ")" in kinds else self._listable(path, run[kinds.index("(") :])
        if kinds[-1] == "as":
            return []
        return self._modules(path) if kinds[-1] in ("import", ".") else None

    def _path(self, names: list[str], is_std: bool) -> str | None:
        if is_std:
            return os.path.join(files.STD_FOLDER, *names[1:])
        own = self.document.source.path
        return own and os.path.join(os.path.dirname(own), *names)

    def _modules(self, names: list[str]) -> list[Offer]:
        offers = [] if names else [(files.STD, "module", "the library that comes with lfpl")]
        if folder := self._path(names, names[:1] == [files.STD]):
            modules, folders = self.documents.workspace.entries(folder)
            for name in modules:
                if os.path.join(folder, name + files.SUFFIX) != self.document.source.path:
                    offers.append((name, "module", name + files.SUFFIX))
            offers += [(name, "module", f"{name}/") for name in folders if not is_private(name)]
        return [offer for offer in offers if is_name(offer[0])]

    def _listable(self, names: list[str], listed: list[Token]) -> list[Offer]:
        path = names and self._path(names, names[0] == files.STD and len(names) > 1)
        other = self.documents.at(path + files.SUFFIX) if path else None
        taken = {token.text for token in listed}
        offers = self._exports(other.index.root, types=True, values=True) if other else []
        return [offer for offer in offers if offer[0] not in taken]

    def _after_dot(self) -> list[Offer]:
        *_, earlier, subject, _ = [None, None, *self.before]
        if subject and subject.kind == "NAME" and not (earlier and earlier.kind == "."):
            module, wants_type = self.table.imported(subject.text), self._wants_type()
            if module and (wants_type or not self._is_variable(subject)):
                return self._exports(module, types=wants_type, values=not wants_type)
        return self._fields(self.item) if self.item and self.item.kind == "def" else []

    def _is_variable(self, token: Token) -> bool:
        mention = self.document.mentions.at(token.span.start)
        return mention is not None and mention.symbol.kind == "variable"

    def _fields(self, item: Item) -> list[Offer]:
        """The function is made to parse: with a label, or else by ending it there."""
        source = self.document.source
        head, rest = source.text[: self.start] + _LABEL, max(item.span.end, self.end)
        for text in (
            f"{head} {source.text[self.end :]}",
            f"{head}{self._ending(item)} {source.text[rest:]}",
        ):
            index = index_of(Buffer(source.uri, source.path, text), self.documents.workspace)
            mentions = index.mentions(index.root)
            for each in mentions.selections:
                if each.label.span.start == self.start:
                    labels = _readable(index, index.typings.datatype(each.subject))
                    return [(it.name, it.kind, index.tables[it.file].fields[it]) for it in labels]
            if any(each.span.start == item.span.start for each in index.assembly.declarations):
                return []  # It is a module that isn't imported.
        return self._offers(_readable(self.document.index, None))

    def _ending(self, item: Item) -> str:
        waiting: list[str] = []
        for token in item.rest:
            if token.span.start >= self.start:
                break
            if token.kind in (";", "}") and waiting[-1:] == ["let"]:
                waiting.pop()
            if waiting and token.kind == _CLOSERS[waiting[-1]]:
                waiting.pop()
            if token.kind in ("while", "for"):
                waiting.append("heading")
            if token.kind in _CLOSERS:
                waiting.append(token.kind)
        return "".join(_ENDINGS[kind] for kind in reversed(waiting))


def _takes(run: list[Token], kind: str) -> bool:
    return Prefix("DECLARATION", marked([replace(token) for token in run])).takes(kind)


def _is_of_a_path(token: Token) -> bool:
    return token.kind in ("NAME", ".")


def _readable(index: NameIndex, datatype: Datatype | None) -> list[Symbol]:
    """The fields that every value of the type has. For one that isn't known, all in scope."""
    if datatype is None:
        labels = [each for some in index.root.labels_in_scope.values() for each in some]
    else:
        labels = [
            each
            for name, each in index.labels(datatype).items()
            if all(name in constructor.labels for constructor in datatype.constructors)
        ]
    return [each for each in labels if _is_visible(index, each)]


def _is_visible(index: NameIndex, label: Symbol) -> bool:
    home = index.tables[label.file]
    owners = (name for name, labels in home.labels.items() if labels.get(label.name) == label)
    return home is index.root or not (is_private(label.name) or all(map(is_private, owners)))
