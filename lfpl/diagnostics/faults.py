"""The ways in which a run can fail, worded once for every engine."""

from collections.abc import Sequence

from lfpl.diagnostics.diagnostic import CALLS_SHOWN, Diagnostic, Note
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Span

OVERFLOW = "run/overflow"
DIVISION_BY_ZERO = "run/division-by-zero"
HEAP_LIMIT = "run/heap-limit"
STACK_LIMIT = "run/stack-limit"
OUT_OF_MEMORY = "run/out-of-memory"
CORRUPT_HEAP = "run/corrupt-heap"

# The cause and the hint.
WORDING = {
    OVERFLOW: (
        "integer overflow",
        "`N` holds 64 bits and never wraps: keep the numbers smaller, for example with `%`",
    ),
    DIVISION_BY_ZERO: ("division by zero", "test the divisor with `if` first"),
    HEAP_LIMIT: (
        "the heap limit is reached",
        "raise `--heap`, or keep fewer cells in use at once",
    ),
    STACK_LIMIT: (
        "the stack limit is reached",
        "check that the recursion ends; then raise `--stack`, or make this a tail call",
    ),
    OUT_OF_MEMORY: (
        "the system has no more memory for this run",
        "check that the recursion ends, or give the process more memory",
    ),
    CORRUPT_HEAP: (
        "the heap is corrupt",
        "a value was overwritten while it was still needed: `lfpl check` shows where",
    ),
}


def fault(
    code: str, span: Span, calls: Sequence[tuple[str, Span]] = (), detail: str = ""
) -> RunError:
    """A failure at `span`. `calls` are the innermost ones first: a callee and its call's place."""
    cause, hint = WORDING[code]
    notes = [Note(f"in this call of `{callee}`", place) for callee, place in calls[:CALLS_SHOWN]]
    message = f"{cause}: {detail}" if detail else cause
    return RunError(Diagnostic(code, message, span, notes=notes, hint=hint))
