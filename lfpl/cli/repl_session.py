"""What a REPL has been told so far: declarations from its inputs and its files.

They are joined and checked afresh at each change, so a session is exactly a program. A change
that would leave it with an error raises, and is not made.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate

from lfpl.cli import inputs
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.errors import ArgumentError, Error
from lfpl.diagnostics.source import Source, Span
from lfpl.lsp import glossary
from lfpl.parse import syntax
from lfpl.parse.parser import parse
from lfpl.program import EXPRESSION, Checked, budget, check
from lfpl.types.model import Type
from lfpl.values.run import Run
from lfpl.values.show import show

NAME = "the session"


class _Joined:
    """Declarations as one source, with the way back to where each was written."""

    def __init__(self, declarations: list[syntax.Declaration]) -> None:
        self.declarations = declarations
        texts = [each.span.text + "\n" for each in declarations]
        self.source = Source(NAME, "".join(texts))
        self._starts = [0, *accumulate(map(len, texts[:-1]))]

    def restore(self, notes: Iterable[Note]) -> list[Note]:
        return [Note(note.message, self._origin(note.span)) for note in notes]

    @contextmanager
    def restoring_errors(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            for each in error.diagnostics:
                each.span, each.notes = self._origin(each.span), self.restore(each.notes)
                if each.counterexample:
                    each.counterexample.commands = []  # They would need a file.
            raise

    def _origin(self, span: Span) -> Span:
        if span.source is not self.source:
            return span
        index = bisect_right(self._starts, span.start) - 1
        written = self.declarations[index].span
        shift = written.start - self._starts[index]
        return Span(written.source, span.start + shift, min(span.end + shift, written.end))


class Session:
    def __init__(self, rules: str) -> None:
        self._rules = rules
        self._adopt([])

    @property
    def checked(self) -> Checked:
        return self._state[1]

    def names(self) -> set[str]:
        return {*glossary.signatures(self.checked), *self.checked.module.datatypes}

    def define(self, sources: Sequence[Source], replacing: Collection[str] = ()) -> list[str]:
        """Add declarations, and give a line for each function or type that is new or has changed.

        What came from the sources named in `replacing` goes, and so does whatever is redefined.
        """
        new: list[syntax.Declaration] = []
        kept = [d for d in self._state[0].declarations if d.span.source.name not in replacing]
        for source in sources:
            new += (added := parse(source).declarations)
            kept = [*_surviving(kept, added), *added]
        before = set(map(str, self.checked.analysis.signatures.values()))
        self._adopt(kept)
        told = {_key(each) for each in new}
        datatypes = glossary.datatypes(self.checked)
        return [line for name, line in datatypes.items() if ("type", name) in told] + [
            str(signature)
            for name, signature in self.checked.analysis.signatures.items()
            if ("function", name) in told or str(signature) not in before
        ]

    def forget(self, names: Collection[str]) -> None:
        declarations = self._state[0].declarations
        for name in names:
            if all(each.name.text != name for each in declarations):
                raise ArgumentError(f"{NAME} defines no function or type `{name}`")
        self._adopt([each for each in declarations if each.name.text not in names])

    def evaluate(self, source: Source) -> tuple[str, Run]:
        with self._state[0].restoring_errors():
            checked = inputs.accepted(self.checked.with_expression(source))
            function = checked.function(EXPRESSION)
            run = checked.runner(function, (), "vm")([], budget(None, None))
            return show(run.value, function.result, function.span), run

    def type_of(self, source: Source) -> Type:
        with self._state[0].restoring_errors():
            return self.checked.with_expression(source).function(EXPRESSION).result

    def why(self, name: str) -> list[Note]:
        joined, checked = self._state
        return joined.restore(checked.analysis.why(name) + checked.filled.why(name))

    def _adopt(self, declarations: list[syntax.Declaration]) -> None:
        joined = _Joined(declarations)
        with joined.restoring_errors():
            # One assignment, so that Ctrl-C can't leave half a change.
            self._state = joined, inputs.accepted(check(joined.source, self._rules))


def _key(declaration: syntax.Declaration) -> tuple[str, str]:
    return "type" if isinstance(declaration, syntax.Datatype) else "function", declaration.name.text


def _surviving(
    old: list[syntax.Declaration], new: list[syntax.Declaration]
) -> Iterator[syntax.Declaration]:
    """A new definition replaces the old one's signature too. A new signature replaces only that."""
    defined = {_key(each) for each in new if not isinstance(each, syntax.Signature)}
    signed = {_key(each) for each in new if isinstance(each, syntax.Signature)}
    for each in old:
        key = _key(each)
        if key not in defined and not (key in signed and isinstance(each, syntax.Signature)):
            yield each
