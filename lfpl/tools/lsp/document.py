"""Takes the text of a file, however unfinished, and gives what is known of its own declarations."""

from collections.abc import Iterator
from functools import cached_property

from lfpl.aspects.body import DESTROYED, READ
from lfpl.checked import check
from lfpl.core.primitives import Access
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Function, Operation
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.outline import Item, Outline
from lfpl.tools.checks import checks_left
from lfpl.tools.declarations import datatype_lines, signature_lines
from lfpl.tools.lsp.index import NameIndex
from lfpl.tools.lsp.mentions import Mentions
from lfpl.tools.lsp.symbols import Symbol
from lfpl.tools.lsp.workspace import Buffer, Workspace, buffer_of, imported_path


class Document:
    """One version of a file, checked as a program of its own. `proving` may take seconds."""

    def __init__(
        self, source: Buffer, workspace: Workspace, rules: str, proving: bool = False
    ) -> None:
        self.source, self._workspace = source, workspace
        self.checked = check(source, rules, workspace.read, proving)
        self.checked.diagnostics += source.refusal
        written = (each for module in self.checked.assembly.modules for each in module.declarations)
        paths = {imported_path(each) for each in written if isinstance(each, syntax.ImportDecl)}
        self._imported = {path: workspace.state(path) for path in paths if path}

    def with_proofs(self) -> "Document":
        """It shares nothing with this one but the text, so another thread may make it."""
        source = Buffer(self.source.uri, self.source.path, self.source.raw)
        return Document(source, self._workspace, self.checked.rules, proving=True)

    @cached_property
    def checks(self) -> list[Span]:
        """The indices and views in its text that are still checked when it runs."""
        if self.checked.lacks_proofs or self.checked.diagnostics:
            return []
        return list(filter(self.holds, checks_left(self.checked)))

    @property
    def is_stale(self) -> bool:
        """Whether a file that it imports has changed, come or gone."""
        return any(self._workspace.state(path) != old for path, old in self._imported.items())

    @cached_property
    def index(self) -> NameIndex:
        return NameIndex(self.checked.assembly)

    @property
    def outline(self) -> Outline:
        return self.index.root.outline

    @property
    def mentions(self) -> Mentions:
        return self.index.mentions(self.index.root)

    def summary(self, symbol: Symbol) -> str:
        """One line, for a symbol of its own or a built-in. One in error is shown as written."""
        name, item = symbol.name, self._item(symbol)
        match symbol.kind:
            case "variable" if symbol.span:
                type = self.index.typings.variable(name, symbol.span)
                return f"{name} : {type}" if type else name
            case "label":
                return self.index.root.fields.get(symbol, "")
            case "type":
                return item.span.excerpt(400) if item else self._type_lines.get(name, "")
            case "def" | "constructor" if name in self._value_lines:
                return self._value_lines[name]
            case "def" if item:
                signature = self._signatures.get(name)
                return signature.span.excerpt(400) if signature else f"def {name}"
            case "constructor" if item:
                written = (each for each in item.constructors() if each.name.text == name)
                return next(written, item).span.excerpt(400)
        return ""

    def comment(self, symbol: Symbol) -> str:
        item = self._item(symbol)
        if item is None or symbol.kind not in ("def", "type"):
            return ""
        first = self._signatures.get(symbol.name, item) if symbol.kind == "def" else item
        return first.comment or item.comment

    @property
    def heading(self) -> str:
        """The comments that open the file, up to a blank line."""
        opening = self.source.text.partition("\n\n")[0].splitlines()
        return "\n".join(opening) if all(line.startswith("--") for line in opening) else ""

    def _item(self, symbol: Symbol) -> Item | None:
        return self.outline.item_at(symbol.start) if symbol.file else None

    @cached_property
    def _signatures(self) -> dict[str, Item]:
        return {each.name.text: each for each in self.outline.items if each.kind == "signature"}

    @cached_property
    def _value_lines(self) -> dict[str, str]:
        return signature_lines(self.checked)

    @cached_property
    def _type_lines(self) -> dict[str, str]:
        return datatype_lines(self.checked)

    def reasons(self, symbol: Symbol) -> list[str]:
        """Why a function's parameters, or the one parameter, have their aspects."""
        item = self._item(symbol)
        function = self.function(item) if item else None
        if function is None:
            return []
        notes = zip(function.params, self.checked.why_aspects(function), strict=True)
        reasons = [
            note.message
            for param, note in notes
            if symbol.start in (function.span.start, param.span.start)
            and not is_heap_free(param.type)
        ]
        report = self.checked.report(function) if symbol.kind == "def" else None
        if report and report.signature().allocates != report.shown.allocates:
            reasons.append(f"where it owns its arguments: `{report.signature()}`")
        return reasons

    def function(self, item: Item) -> Function | None:
        """The typed function of a definition, unless it or one that it calls has a type error."""
        function = self.checked.functions.get(item.name.text)
        return function if function and function.span.start == item.name.span.start else None

    def inner(self, item: Item) -> list[Function]:
        """The code of each loop in a definition, and of each `fn` for each way it is called."""
        return self._inner.get(item, [])

    @cached_property
    def _inner(self) -> dict[Item | None, list[Function]]:
        module = self.checked.module
        own = {each.span.order for each in module.templates.values() if self.holds(each.span)}
        found: dict[Item | None, list[Function]] = {}
        for each in module.functions.values():
            if each.span.order in own or (each.host and self.holds(each.span)):
                found.setdefault(self.outline.item_at(each.span.start), []).append(each)
        return found

    def holds(self, span: Span) -> bool:
        return span.source is self.source

    def allocations(self, function: Function) -> Iterator[tuple[Span, str]]:
        """Each constructor that leaves its cell out and takes a new one, with the reason."""
        if report := self.checked.report(function):
            for site, why in report.allocations(self.checked.filled.refusals):
                if self.holds(site.span):
                    yield site.span, why

    def destroyed(self, function: Function) -> Iterator[tuple[Span, str]]:
        """Each argument that a written call may destroy, with the name of the callee."""
        analysis = self.checked.analysis
        assumed = analysis.signatures[function.name].heapfree
        for expr in subexpressions(function.body):
            if isinstance(expr, Call) and not expr.function.host:
                # What is `mut` comes back.
                spared = expr.function.mutable
                types = zip(expr.function.variables, expr.type_args, strict=True)
                free = frozenset(each for each, type in types if is_heap_free(type, assumed))
                name = expr.function.name.partition("[")[0]
                aspects = analysis.aspects(expr.function, free)
                if function in self.checked.unsettled and not self.checked.diagnostics:
                    aspects = self._demanded(expr.function)
            elif isinstance(expr, Operation) and _is_written(expr):
                name, aspects, spared = expr.primitive.name, expr.primitive.aspects, ()
            else:
                continue
            for at, (arg, aspect) in enumerate(zip(expr.args, aspects, strict=True)):
                # A function's name as a value stands for a call that nobody wrote.
                if aspect == DESTROYED and at not in spared and arg.span.text != expr.span.text:
                    yield arg.span, name

    def _demanded(self, callee: Function) -> tuple[int, ...]:
        """Where the compiler chooses the cells, only what the callee insists on is destroyed."""
        ownership = self.checked.ownership
        demanded = ownership.demanded(ownership.studies.of(ownership.general(callee), filled=False))
        return tuple([DESTROYED if at in demanded else READ for at in range(len(callee.params))])


def _is_written(operation: Operation) -> bool:
    """As a call, rather than as an assignment or as a cell that is left out."""
    return not (operation.left_out or isinstance(operation.primitive, Access))


class Documents:
    """Checks a file when it is needed, and again once it or what it imports has changed."""

    def __init__(self, workspace: Workspace, rules: str) -> None:
        self.workspace, self._rules = workspace, rules
        self._kept: dict[str, Document] = {}

    def of(self, source: Buffer) -> Document:
        kept = self._kept.get(source.uri)
        if kept is None or kept.source.raw != source.raw or kept.is_stale:
            # Errors are sorted by when their files were read, so each check reads its own.
            fresh = Buffer(source.uri, source.path, source.raw)
            kept = self._kept[source.uri] = Document(fresh, self.workspace, self._rules)
        return kept

    def at(self, path: str) -> Document | None:
        source = self.workspace.find(path)
        return self.of(source) if source else None

    def home(self, symbol: Symbol, user: Document) -> Document:
        """The one that declares a symbol which `user` has. For a built-in, that is `user`."""
        if symbol.span is None or symbol.file == user.source.identity:
            return user
        return self.of(buffer_of(symbol.span.source))

    def is_current(self, document: Document) -> bool:
        return self._kept.get(document.source.uri) is document

    def keep(self, document: Document) -> None:
        self._kept[document.source.uri] = document

    def forget(self, uri: str) -> None:
        self._kept.pop(uri, None)
