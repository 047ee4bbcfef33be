"""Takes a document and the editor's requests, and gives the answers in the protocol's terms."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from lsprotocol import types as lsp

from lfpl.core.tree import Function
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.parse.lexicon import KEYWORDS
from lfpl.parse.outline import Item
from lfpl.tools.formatting import reformat
from lfpl.tools.lsp.capabilities import Capabilities
from lfpl.tools.lsp.document import Document, Meaning
from lfpl.tools.lsp.positions import Positions

ALLOCATES_MARK = "new"
DESTROYED_MARK = "†"
WRITE_SIGNATURE = "lfpl.writeSignature"

_COMPLETION_KINDS = {
    "variable": lsp.CompletionItemKind.Variable,
    "def": lsp.CompletionItemKind.Function,
    "constructor": lsp.CompletionItemKind.Constructor,
    "type": lsp.CompletionItemKind.Enum,
    "keyword": lsp.CompletionItemKind.Keyword,
}
_SYMBOL_KINDS = {
    "def": lsp.SymbolKind.Function,
    "constructor": lsp.SymbolKind.Constructor,
    "type": lsp.SymbolKind.Enum,
}


class View:
    """One version of an open file."""

    def __init__(self, uri: str, text: str, capabilities: Capabilities, rules: str) -> None:
        self.uri = uri
        self.capabilities = capabilities
        self.document = Document(uri, text, rules)
        self.positions = Positions(text, capabilities.encoding)

    def diagnostics(self) -> list[lsp.Diagnostic]:
        checked = self.document.checked
        return [self._diagnostic(each) for each in (*checked.diagnostics, *checked.warnings)]

    def hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        span, meaning = self._named(params.position)
        if span is None or meaning is None:
            return None
        code = "\n".join(filter(None, [meaning.comment, meaning.summary]))
        reasons = "".join(f"\n- {reason}" for reason in self.document.reasons(meaning))
        content = lsp.MarkupContent(lsp.MarkupKind.PlainText, code + reasons)
        if self.capabilities.markdown:
            # A comment may hold backticks of its own.
            fence = "```" + max(re.findall("`{3,}", code), key=len, default="")
            text = f"{fence}lfpl\n{code}\n{fence}{reasons}"
            content = lsp.MarkupContent(lsp.MarkupKind.Markdown, text)
        return lsp.Hover(content, self.positions.range(span))

    def definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        _, meaning = self._named(params.position)
        return self._location(meaning.span) if meaning and meaning.span else None

    def symbols(
        self, _: lsp.DocumentSymbolParams
    ) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
        items = [item for item in self.document.outline.items if item.kind != "signature"]
        if self.capabilities.nested_symbols:
            return [self._symbol(item) for item in items]
        return [
            lsp.SymbolInformation(
                location=self._location(each.span),
                name=each.name.text,
                kind=_SYMBOL_KINDS[each.kind],
                container_name=None if each is item else item.name.text,
            )
            for item in items
            for each in (item, *item.constructors())
        ]

    def completions(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        document, offset = self.document, self.positions.offset(params.position)
        token, item = document.outline.token_at(offset), document.outline.item_at(offset)
        if token and token.kind.endswith("COMMENT"):
            return []
        if item and item.kind != "def":
            known, words = document.types, {"def", "type", "allocates", "where", "heapfree"}
        else:
            known, words = document.callables | document.variables(offset), set(KEYWORDS)
        keywords = [Meaning("keyword", word, "") for word in sorted(words)]
        order = list(_COMPLETION_KINDS)
        return [
            lsp.CompletionItem(
                each.name,
                kind=_COMPLETION_KINDS[each.kind],
                detail=each.summary or None,
                sort_text=f"{order.index(each.kind)}{each.name}",
            )
            for each in (*known.values(), *keywords)
        ]

    def hints(self, params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
        hints = [hint for found in self._functions(params.range) for hint in self._hints(*found)]
        shown = [hint for hint in hints if params.range.start <= hint.position <= params.range.end]
        return sorted(shown, key=lambda hint: hint.position)

    def actions(self, params: lsp.CodeActionParams) -> list[lsp.CodeAction | lsp.Command]:
        kind, only = lsp.CodeActionKind.RefactorRewrite, params.context.only
        if only and {"", lsp.CodeActionKind.Refactor, kind}.isdisjoint(only):
            return []
        offers: list[lsp.CodeAction | lsp.Command] = []
        for name, edit in self._signings(self._functions(params.range)):
            title = f"Write the inferred signature of `{name}`"
            if self.capabilities.action_literals:
                offers.append(lsp.CodeAction(title, kind, edit=edit))
            elif self.capabilities.needs_commands:
                offers.append(lsp.Command(title, WRITE_SIGNATURE, arguments=[self.uri, name]))
        return offers

    def signature_edit(self, name: str) -> lsp.WorkspaceEdit | None:
        return next((edit for _, edit in self._signings(self._named_functions({name}))), None)

    def formatting(self, _: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
        source = self.document.source
        try:
            text = reformat(source)
        except CompileError:
            return []  # The diagnostics already say why.
        return [] if text == source.text else [self._edit(Span(source, 0, len(source.text)), text)]

    def _diagnostic(self, diagnostic: Diagnostic) -> lsp.Diagnostic:
        lines = [diagnostic.message]
        related = [
            lsp.DiagnosticRelatedInformation(self._location(note.span), note.message)
            for note in diagnostic.notes
        ]
        if not self.capabilities.related_information:
            lines += [f"line {at.location.range.start.line + 1}: {at.message}" for at in related]
        if diagnostic.hint:
            lines.append(f"hint: {diagnostic.hint}")
        if found := diagnostic.counterexample:
            lines.append(
                f"counterexample: {found.function}({', '.join(found.args)}) should give "
                f"{found.safe}, but in place gives {found.in_place}"
            )
        return lsp.Diagnostic(
            self.positions.range(diagnostic.span),
            "\n".join(lines),
            severity=lsp.DiagnosticSeverity[diagnostic.severity.title()],
            code=diagnostic.code,
            source="lfpl",
            related_information=related if self.capabilities.related_information else None,
        )

    def _named(self, position: lsp.Position) -> tuple[Span | None, Meaning | None]:
        token = self.document.outline.token_at(self.positions.offset(position))
        return (token.span, self.document.meaning(token)) if token else (None, None)

    def _symbol(self, item: Item) -> lsp.DocumentSymbol:
        name = item.name.text
        return lsp.DocumentSymbol(
            name=name,
            kind=_SYMBOL_KINDS[item.kind],
            range=self.positions.range(item.span),
            selection_range=self.positions.range(item.name.span),
            detail=None if item.kind == "type" else self.document.callables[name].summary,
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
            if function.name not in rejected and _leaves_aspects_out(function):
                changes = {self.uri: [self._signing(item, function)]}
                yield function.name, lsp.WorkspaceEdit(changes=changes)

    def _hints(self, item: Item, function: Function) -> Iterator[lsp.InlayHint]:
        if _leaves_aspects_out(function):
            closer = next(token for token in item.rest if token.kind == ")")
            yield lsp.InlayHint(
                self.positions.position(closer.span.end),
                self._signature(function).removeprefix(f"{function.name} "),
                kind=lsp.InlayHintKind.Type,
                padding_left=True,
            )
        for span, callee in self.document.destroyed(function):
            yield lsp.InlayHint(
                self.positions.position(span.start),
                DESTROYED_MARK,
                kind=lsp.InlayHintKind.Parameter,
                tooltip=f"{callee} may destroy this argument (aspect 1)",
            )
        for span, why in self.document.allocations(function):
            yield lsp.InlayHint(
                self.positions.position(span.start),
                ALLOCATES_MARK,
                kind=lsp.InlayHintKind.Parameter,
                tooltip=f"this takes a new cell: {why}",
                padding_right=True,
            )

    def _signing(self, item: Item, function: Function) -> lsp.TextEdit:
        line = self._signature(function)
        if function.declared:
            old, comments = function.declared.span, self.document.checked.file.comments
            first, last = (
                bisect_left(comments, end, key=lambda span: span.start)
                for end in (old.start, old.end)
            )
            return self._edit(old, "\n".join([*(each.text for each in comments[first:last]), line]))
        source, start = item.span.source, item.span.start
        before = source.text[start - item.span.column + 1 : start]
        gap = " " if before.strip() else f"\n{before}"
        return self._edit(Span(source, start, start), line + gap)

    def _signature(self, function: Function) -> str:
        return str(self.document.checked.analysis.signatures[function.name])

    def _edit(self, span: Span, text: str) -> lsp.TextEdit:
        return lsp.TextEdit(self.positions.range(span), text.replace("\n", self.positions.newline))

    def _location(self, span: Span) -> lsp.Location:
        return lsp.Location(self.uri, self.positions.range(span))


def _leaves_aspects_out(function: Function) -> bool:
    """Whether its signature, if it has one, says less than was inferred."""
    declared = function.declared
    return declared is None or any(
        aspect is None and not is_heap_free(param.type, declared.heapfree)
        for param, aspect in zip(function.params, declared.aspects, strict=True)
    )
