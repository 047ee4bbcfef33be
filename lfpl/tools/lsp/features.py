"""Takes a document and the editor's requests, and gives the answers in the protocol's terms."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from lfpl.core.tree import Function
from lfpl.core.types import Applied, is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic, Idea
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.parse.outline import Item
from lfpl.tools.formatting import reformat
from lfpl.tools.lsp import renaming
from lfpl.tools.lsp.capabilities import Capabilities
from lfpl.tools.lsp.completion import Completion
from lfpl.tools.lsp.document import Document, Documents
from lfpl.tools.lsp.mentions import Mention
from lfpl.tools.lsp.positions import Locator
from lfpl.tools.lsp.reports import Reports
from lfpl.tools.lsp.symbols import declared_at

ALLOCATES_MARK = "new"
DESTROYED_MARK = "†"
CHECKED_MARK = "?"
WRITE_SIGNATURE = "lfpl.writeSignature"
APPLY_FIX = "lfpl.applyFix"

_COMPLETION_KINDS = {
    "variable": lsp.CompletionItemKind.Variable,
    "label": lsp.CompletionItemKind.Field,
    "def": lsp.CompletionItemKind.Function,
    "constructor": lsp.CompletionItemKind.Constructor,
    "type": lsp.CompletionItemKind.Enum,
    "module": lsp.CompletionItemKind.Module,
    "keyword": lsp.CompletionItemKind.Keyword,
}
_SYMBOL_KINDS = {
    "def": lsp.SymbolKind.Function,
    "constructor": lsp.SymbolKind.Constructor,
    "type": lsp.SymbolKind.Enum,
    "alias": lsp.SymbolKind.Class,
}


class Snapshot:
    """One version of an open file."""

    def __init__(self, document: Document, documents: Documents, editor: Capabilities) -> None:
        self.document, self.documents, self.capabilities = document, documents, editor
        self.places = Locator(editor.encoding)
        self.positions = self.places.of(document.source)
        self.reports = Reports(document, self.places, editor)

    def diagnostics(self) -> list[lsp.Diagnostic]:
        return [self.reports.shown(each) for each in self._complaints()]

    def hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        mention = self._mention(params.position)
        code, reasons = self._described(mention) if mention else ("", "")
        if not (mention and code):
            return None
        content = lsp.MarkupContent(lsp.MarkupKind.PlainText, code + reasons)
        if self.capabilities.markdown:
            # A comment may hold backticks of its own.
            fence = "```" + max(re.findall("`{3,}", code), key=len, default="")
            text = f"{fence}lfpl\n{code}\n{fence}{reasons}"
            content = lsp.MarkupContent(lsp.MarkupKind.Markdown, text)
        return lsp.Hover(content, self.positions.range(mention.span))

    def definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        mention = self._mention(params.position)
        if mention is None:
            return None
        span, path = mention.symbol.span, self.document.mentions.paths.get(mention.symbol)
        if module := path and self.documents.workspace.find(path):
            span = Span(module, 0, 0)
        return self.places.location(span) if span else None

    def references(self, params: lsp.ReferenceParams) -> list[lsp.Location] | None:
        mention = self._mention(params.position)
        if mention is None or (
            mention.symbol.kind in ("label", "module") and not mention.symbol.file
        ):
            return None
        found = renaming.references(self.document.index, mention.symbol, self.documents.workspace)
        return [
            self.places.location(each.span)
            for each in found
            if params.context.include_declaration or each.role != "binder"
        ]

    def prepare_rename(self, params: lsp.PrepareRenameParams) -> lsp.Range | None:
        mention = self._mention(params.position)
        if mention is None:
            return None
        with _refusing():
            renaming.check_renamable(mention)
        return self.positions.range(mention.span)

    def rename(self, params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
        mention = self._mention(params.position)
        if mention is None:
            return None
        index, workspace = self.document.index, self.documents.workspace
        with _refusing():
            return self.places.edits(renaming.rename(index, mention, params.new_name, workspace))

    def symbols(
        self, _: lsp.DocumentSymbolParams
    ) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
        items = [item for item in self.document.outline.items if item.kind in _SYMBOL_KINDS]
        if self.capabilities.nested_symbols:
            return [self._symbol(item) for item in items]
        return [
            lsp.SymbolInformation(
                location=self.places.location(each.span),
                name=each.name.text,
                kind=_SYMBOL_KINDS[each.kind],
                container_name=None if each is item else item.name.text,
            )
            for item in items
            for each in (item, *item.constructors())
        ]

    def completions(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        completion = Completion(
            self.document, self.documents, self.positions.offset(params.position)
        )
        # A dot that is half of `..` asks for nothing.
        if params.context and params.context.trigger_character and not completion.follows_dot:
            return []
        order = list(_COMPLETION_KINDS)
        return [
            lsp.CompletionItem(
                name,
                kind=_COMPLETION_KINDS[kind],
                detail=summary or None,
                sort_text=f"{order.index(kind)}{name}",
            )
            for name, kind, summary in completion.offers()
        ]

    def hints(self, params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
        hints = [hint for found in self._functions(params.range) for hint in self._hints(*found)]
        hints += [
            lsp.InlayHint(
                self.positions.position(each.end),
                CHECKED_MARK,
                kind=lsp.InlayHintKind.Parameter,
                tooltip="this is checked at run time: a test or a `requires` could prove it",
            )
            for each in self.document.checks
        ]
        shown = [hint for hint in hints if params.range.start <= hint.position <= params.range.end]
        return sorted(shown, key=lambda hint: hint.position)

    def actions(self, params: lsp.CodeActionParams) -> list[lsp.CodeAction | lsp.Command]:
        offers: list[tuple[lsp.CodeAction, lsp.Command]] = []
        only, uri = params.context.only, self.document.source.uri
        if not only or {"", lsp.CodeActionKind.QuickFix} & {*only}:
            for diagnostic, remedy in self._remedies():
                shown, title = self.reports.shown(diagnostic), _title(diagnostic, remedy)
                if shown.range.start <= params.range.end and params.range.start <= shown.range.end:
                    edit = self.places.edits(remedy.edits)
                    action = lsp.CodeAction(title, lsp.CodeActionKind.QuickFix, [shown], edit=edit)
                    offers.append((action, lsp.Command(title, APPLY_FIX, arguments=[uri, title])))
        kind = lsp.CodeActionKind.RefactorRewrite
        if not only or {"", lsp.CodeActionKind.Refactor, kind} & {*only}:
            for name, edit in self._signings(self._functions(params.range)):
                title = f"Write the inferred signature of `{name}`"
                command = lsp.Command(title, WRITE_SIGNATURE, arguments=[uri, name])
                offers.append((lsp.CodeAction(title, kind, edit=edit), command))
        if self.capabilities.action_literals:
            return [action for action, _ in offers]
        return [command for _, command in offers if self.capabilities.needs_commands]

    def fix_edit(self, title: str) -> lsp.WorkspaceEdit | None:
        fitting = (remedy for each, remedy in self._remedies() if _title(each, remedy) == title)
        return next((self.places.edits(remedy.edits) for remedy in fitting), None)

    def signature_edit(self, name: str) -> lsp.WorkspaceEdit | None:
        return next((edit for _, edit in self._signings(self._named_functions({name}))), None)

    def formatting(self, _: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
        source = self.document.source
        try:
            text = reformat(source, self.documents.workspace.read)
        except CompileError:
            return []  # The diagnostics already say why.
        whole = Span(source, 0, len(source.text))
        return [] if text == source.text else [self.places.edit(whole, text)]

    def _complaints(self) -> list[Diagnostic]:
        return [*self.document.checked.diagnostics, *self.document.checked.warnings]

    def _remedies(self) -> Iterator[tuple[Diagnostic, Idea]]:
        for each in self._complaints():
            if each.remedy and all(self.document.holds(span) for span, _ in each.remedy.edits):
                yield each, each.remedy

    def _mention(self, position: lsp.Position) -> Mention | None:
        return self.document.mentions.at(self.positions.offset(position))

    def _described(self, mention: Mention) -> tuple[str, str]:
        """Code, and a list in prose."""
        symbol = mention.symbol
        if path := self.document.mentions.paths.get(symbol):
            module = self.documents.at(path)
            return (module.heading or f"-- {path}") if module else "", ""
        home = self.documents.home(symbol, self.document)
        code = "\n".join(filter(None, [home.comment(symbol), home.summary(symbol)]))
        return code, "".join(f"\n- {reason}" for reason in home.reasons(symbol))

    def _symbol(self, item: Item) -> lsp.DocumentSymbol:
        name = item.name.text
        symbol = declared_at(item.kind, item.name)
        return lsp.DocumentSymbol(
            name=name,
            kind=_SYMBOL_KINDS[item.kind],
            range=self.positions.range(item.span),
            selection_range=self.positions.range(item.name.span),
            detail=None if item.kind in ("type", "alias") else self.document.summary(symbol),
            children=[self._symbol(each) for each in item.constructors()],
        )

    def _functions(self, range: lsp.Range) -> Iterator[tuple[Item, Function]]:
        """The typed functions whose definitions, or else whose signatures, meet the range."""
        start, end = self.positions.offset(range.start), self.positions.offset(range.end)
        items = self.document.outline.items
        met = {
            each.name.text for each in items if each.span.start <= end and start <= each.span.end
        }
        return self._named_functions(met)

    def _named_functions(self, names: set[str]) -> Iterator[tuple[Item, Function]]:
        for item in self.document.outline.items:
            if item.name.text in names and (function := self.document.function(item)):
                yield item, function

    def _signings(
        self, functions: Iterator[tuple[Item, Function]]
    ) -> Iterator[tuple[str, lsp.WorkspaceEdit]]:
        """For each function that has more to declare, its name and the edit that does so."""
        rejected = {each.function for each in self.document.checked.diagnostics}
        for item, function in functions:
            is_wanted = function.name not in rejected and _leaves_aspects_out(function)
            if is_wanted and self._can_name_types(function):
                yield function.name, self.places.edits([self._signing(item, function)])

    def _can_name_types(self, function: Function) -> bool:
        """A value may come from a module that this file doesn't import."""
        nameable = set(self.document.checked.module.datatypes.values())
        types = [function.result, *(param.type for param in function.params)]
        for type in types:
            if isinstance(type, Applied):
                if type.datatype.span and type.datatype not in nameable:
                    return False
                types += type.args[: type.datatype.visible]
        return True

    def _hints(self, item: Item, function: Function) -> Iterator[lsp.InlayHint]:
        if _leaves_aspects_out(function):
            closer = next(token for token in item.rest if token.kind == ")")
            yield lsp.InlayHint(
                self.positions.position(closer.span.end),
                self._signature(function).removeprefix(f"{function.name} "),
                kind=lsp.InlayHintKind.Type,
                padding_left=True,
            )
        document, codes = self.document, [function, *self.document.inner(item)]
        # An arm is typed once for each alternative, and a `fn` for each way in which it is called.
        destroyed = {span.start: why for each in codes for span, why in document.destroyed(each)}
        allocated = {span.start: why for each in codes for span, why in document.allocations(each)}
        for start, callee in destroyed.items():
            yield lsp.InlayHint(
                self.positions.position(start),
                DESTROYED_MARK,
                kind=lsp.InlayHintKind.Parameter,
                tooltip=f"{callee} may destroy this argument (aspect 1)",
            )
        for start, why in allocated.items():
            yield lsp.InlayHint(
                self.positions.position(start),
                ALLOCATES_MARK,
                kind=lsp.InlayHintKind.Parameter,
                tooltip=f"this takes a new cell: {why}",
                padding_right=True,
            )

    def _signing(self, item: Item, function: Function) -> tuple[Span, str]:
        line = self._signature(function)
        if function.declared:
            old, comments = function.declared.span, self.document.checked.file.comments
            first, last = (
                bisect_left(comments, end, key=lambda span: span.start)
                for end in (old.start, old.end)
            )
            return old, "\n".join([*(each.text for each in comments[first:last]), line])
        source, start = item.span.source, item.span.start
        before = source.text[start - item.span.column + 1 : start]
        gap = " " if before.strip() else f"\n{before}"
        return Span(source, start, start), line + gap

    def _signature(self, function: Function) -> str:
        return str(self.document.checked.analysis.signatures[function.name])


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except renaming.RenameRefused as refusal:
        raise JsonRpcException(str(refusal), lsp.LSPErrorCodes.RequestFailed.value) from None


def _title(diagnostic: Diagnostic, remedy: Idea) -> str:
    if diagnostic.family != "name":
        return remedy.hint[:1].upper() + remedy.hint[1:]
    text = remedy.edits[0][1].strip()
    return f"Add `{text}`" if text.startswith("import ") else f"Import `{text.strip(', ()')}`"


def _leaves_aspects_out(function: Function) -> bool:
    """Whether its signature, if it has one, says less than was inferred."""
    declared = function.declared
    return declared is None or any(
        aspect is None and not is_heap_free(param.type, declared.heapfree)
        for param, aspect in zip(function.params, declared.aspects, strict=True)
    )
