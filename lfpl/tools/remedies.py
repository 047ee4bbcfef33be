"""Takes errors and warnings, and makes a hint of an idea only once that is seen to work.

Each idea is written into the source, which is then checked again. It stands if the complaint has
gone, and there is no new error and no new leak. Otherwise the general advice stays.
"""

from collections import Counter
from collections.abc import Sequence

from lfpl.checked import Checked, check
from lfpl.diagnostics.diagnostic import Diagnostic, Idea, Note
from lfpl.diagnostics.source import Source

# The characters checked again and the steps planned, for one file. It is a few seconds' work.
ALLOWANCE = 60_000
MOST_IDEAS = 8


def add_remedies(checked: Checked, diagnostics: Sequence[Diagnostic]) -> None:
    source, allowance = checked.file.source, ALLOWANCE
    # A file's own `copy` hides the built-in one, and may be the very function that works in place.
    is_hidden = "copy" in checked.module.defined or "copy" in checked.module.constructors
    for diagnostic in diagnostics:
        ideas, diagnostic.ideas = diagnostic.ideas[:MOST_IDEAS], []
        for idea in ideas:
            if any(
                at.source is not source or (is_hidden and "copy(" in new) for at, new in idea.edits
            ):
                continue
            if (allowance := allowance - len(source.text)) < 0:
                return
            mended = check(edited(source, idea), checked.rules, checked.assembly.read)
            mends = _mends(checked, diagnostic, mended)
            allowance -= mended.ownership.variants.effort
            if mends:
                _offer(diagnostic, idea)
                break


def edited(source: Source, idea: Idea) -> Source:
    text = source.text
    for span, new in sorted(idea.edits, key=lambda edit: (-edit[0].start, -edit[0].end)):
        text = text[: span.start] + new + text[span.end :]
    return Source(source.name, text, source.path)


def _kinds(diagnostics: Sequence[Diagnostic]) -> Counter[tuple[str, str | None]]:
    return Counter((each.code, each.function) for each in diagnostics)


def _mends(checked: Checked, diagnostic: Diagnostic, mended: Checked) -> bool:
    known = [*checked.diagnostics, *checked.warnings]
    before = _kinds(known) - _kinds([diagnostic])
    # A program with errors has no warnings to compare with, so only this function's count.
    leaks = [
        w for w in mended.warnings if not checked.diagnostics or w.function == diagnostic.function
    ]
    after, own = [*mended.diagnostics, *leaks], (diagnostic.code, diagnostic.line)
    on_its_line = [sum((e.code, e.line) == own for e in some) for some in (after, known)]
    return _kinds(after) <= before and on_its_line[0] < on_its_line[1]


def _offer(diagnostic: Diagnostic, idea: Idea) -> None:
    diagnostic.hint, diagnostic.remedy = idea.hint, idea
    shown = {(s.start, s.end) for s in (diagnostic.span, *(note.span for note in diagnostic.notes))}
    unshown = [span for span in idea.places if (span.start, span.end) not in shown]
    diagnostic.notes += [Note("the hint is about this", span) for span in unshown]
