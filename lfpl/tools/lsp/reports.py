"""Takes a document's errors, which may lie in other files, and gives them as the editor shows."""

import os
from functools import cached_property

from lsprotocol import types as lsp

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Source, Span
from lfpl.modules import files
from lfpl.parse import syntax
from lfpl.tools.lsp.capabilities import Capabilities
from lfpl.tools.lsp.document import Document
from lfpl.tools.lsp.positions import Locator


class Reports:
    def __init__(self, document: Document, places: Locator, capabilities: Capabilities) -> None:
        self._document, self._places = document, places
        self._is_related = capabilities.related_information

    def shown(self, diagnostic: Diagnostic) -> lsp.Diagnostic:
        message, span, notes = diagnostic.message, diagnostic.span, diagnostic.notes
        if diagnostic in self._document.source.refusal:
            span = Span(self._document.source, 0, 0)
        elif not self._document.holds(span):
            notes = [Note(diagnostic.label or message, span), *notes]
            message, span = f"in {self._name(span.source)}: {message}", self._cause(diagnostic)
        related = [
            lsp.DiagnosticRelatedInformation(self._places.location(note.span), note.message)
            for note in notes
        ]
        lines = [message]
        for note in () if self._is_related else notes:
            file = "" if self._document.holds(note.span) else f"{self._name(note.span.source)}, "
            lines.append(
                f"{file}line {self._places.range(note.span).start.line + 1}: {note.message}"
            )
        if diagnostic.hint:
            lines.append(f"hint: {diagnostic.hint}")
        if found := diagnostic.counterexample:
            lines.append(
                f"counterexample: {found.function}({', '.join(found.args)}) should give "
                f"{found.safe}, but in place gives {found.in_place}"
            )
        return lsp.Diagnostic(
            self._places.range(span),
            "\n".join(lines),
            severity=lsp.DiagnosticSeverity[diagnostic.severity.title()],
            code=diagnostic.code,
            source="lfpl",
            related_information=related if self._is_related else None,
        )

    def _name(self, source: Source) -> str:
        own = self._document.source.path
        if own is None or files.is_std(source):
            return source.name
        return os.path.relpath(source.name, os.path.dirname(own))

    def _cause(self, diagnostic: Diagnostic) -> Span:
        """The document's own part in an error elsewhere: a call, or else the import."""
        own = (note.span for note in diagnostic.notes if self._document.holds(note.span))
        return next(own, None) or self._imports[diagnostic.span.source]

    @cached_property
    def _imports(self) -> dict[Source, Span]:
        """For each file, the import that names it, or else the first that leads to it."""
        assembly = self._document.checked.assembly
        pending = [
            (assembly.imports[each.name.text], files.place_of(each))
            for each in assembly.declarations
            if isinstance(each, syntax.ImportDecl) and each.name.text in assembly.imports
        ]
        found: dict[Source, Span] = {}
        for module, place in pending:
            if (source := module.files[0].source) not in found:
                found[source] = place
                pending += [(each, place) for each in module.imports.values()]
        return found
