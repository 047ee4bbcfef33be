"""Takes errors and warnings, and offers a `copy` in a hint only where that is seen to mend one.

Each idea is written into the source, which is then checked again. It stands if the complaint has
gone, and there is no new error and no new leak.
"""

from collections import Counter
from collections.abc import Sequence

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Source, Span
from lfpl.program import Checked, check

# The characters that may be checked again for one file, and the ideas tried for one complaint.
ALLOWANCE = 60_000
MOST_IDEAS = 6
OPENING = "copy("


def add_remedies(checked: Checked, diagnostics: Sequence[Diagnostic]) -> None:
    source, allowance = checked.file.source, ALLOWANCE
    is_hidden = "copy" in checked.module.defined or "copy" in checked.module.constructors
    for diagnostic in diagnostics:
        spans = {
            (s.start, s.end): s for s in diagnostic.copies if s.source is source and _is_whole(s)
        }
        diagnostic.copies = []
        ideas = [[span] for span in spans.values()][:MOST_IDEAS]
        for idea in [] if is_hidden else [*ideas, *_together(list(spans.values()))]:
            if (allowance := allowance - len(source.text)) < 0:
                break
            if _mends(checked, diagnostic, idea):
                _offer(diagnostic, idea)
                break


def _is_whole(span: Span) -> bool:
    """The tail of `[a, b]` has no text of its own."""
    return span.text.count("[") == span.text.count("]")


def _together(spans: list[Span]) -> list[list[Span]]:
    apart: list[Span] = []
    for span in spans:
        if all(span.end <= other.start or other.end <= span.start for other in apart):
            apart.append(span)
    return [sorted(apart, key=lambda span: span.start)] if len(apart) > 1 else []


def with_copies(source: Source, spans: Sequence[Span]) -> Source:
    text = source.text
    for span in reversed(spans):
        text = f"{text[: span.start]}{OPENING}{span.text}){text[span.end :]}"
    return Source(source.name, text)


def _kinds(diagnostics: Sequence[Diagnostic]) -> Counter[tuple[str, str | None]]:
    return Counter((each.code, each.function) for each in diagnostics)


def _mends(checked: Checked, diagnostic: Diagnostic, spans: list[Span]) -> bool:
    mended = check(with_copies(checked.file.source, spans), checked.rules)
    before = _kinds([*checked.diagnostics, *checked.warnings]) - _kinds([diagnostic])
    # A program with errors has no warnings, so only those that the copy itself brings count.
    warnings = [
        w for w in mended.warnings if not checked.diagnostics or w.function == diagnostic.function
    ]
    return _kinds([*mended.diagnostics, *warnings]) <= before


def _offer(diagnostic: Diagnostic, spans: list[Span]) -> None:
    written = " and ".join(f"`{OPENING}{span.excerpt()})`" for span in spans)
    diagnostic.hint = f"write {written}, which mends this at the cost of new cells"
    shown = {(s.start, s.end) for s in (diagnostic.span, *(note.span for note in diagnostic.notes))}
    diagnostic.notes += [Note("copy this", s) for s in spans if (s.start, s.end) not in shown]
