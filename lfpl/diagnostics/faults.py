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
ABORT = "run/abort"
ASSERTION = "run/assertion"
SHIFT = "run/shift"
CONVERSION = "run/conversion"
INDEX = "run/index"
VIEW = "run/view"
LENGTH = "run/length"
LENGTHS = "run/different-lengths"
OVERLAP = "run/overlap"
OUTPUT = "run/output"
# A call from outside breaks a `requires`. Its caller is told that as of any wrong argument.
UNMET = "argument/requires"

# The faults that a `total` function may have. An array can be too long, as a heap can be too full.
LEFT_BY_TOTAL = OVERFLOW, CONVERSION, HEAP_LIMIT, STACK_LIMIT, OUT_OF_MEMORY, LENGTH

# So much of the text of an `abort` is shown.
TEXT_BYTES = 4096

# The detail of each fault that shows numbers.
DETAILS = {
    INDEX: "the index is {}, and the length is {}",
    VIEW: "the view is {}..{}, and the length is {}",
    LENGTH: "the length is {}",
    LENGTHS: "the view has {}, and the value has {}",
    # It is shown as the system's text for that number, negated.
    OUTPUT: "{}",
}

# The cause and the hint.
WORDING = {
    OVERFLOW: (
        "integer overflow",
        "only `+%`, `-%` and `*%` wrap: keep the numbers smaller, or use a wider type",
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
    ABORT: ("the program aborts", "find how the run comes here: `lfpl trace` shows each step"),
    ASSERTION: (
        "an assertion fails",
        "find why the condition is false: `lfpl trace` shows each step",
    ),
    SHIFT: (
        "the count of a shift is negative, or not below the width",
        "keep the count in range, for example with `&&& 31` for 32 bits",
    ),
    CONVERSION: (
        "the value doesn't fit the type that it is converted to",
        "test it first; `as%` keeps the low bits of an integer",
    ),
    INDEX: ("an index is out of range", "an index must be at least 0, and below `len`"),
    VIEW: ("a view is out of range", "`a[i..j]` needs 0 <= i <= j <= len(a)"),
    LENGTH: (
        "an array can't have this length",
        "a length must be at least 0, and at most 2 to the power 40",
    ),
    LENGTHS: (
        "a view is given a different number of elements",
        "a view keeps its length: assign the whole array to change that",
    ),
    UNMET: (
        "the arguments don't meet the function's `requires`",
        "give other arguments, or call a function that tests them first",
    ),
    OVERLAP: ("two `mut` places overlap", "make the indices of the two places differ"),
    OUTPUT: (
        "output can't be written",
        "to go on after such a failure, call `io.write` and `io.close`, and test their results",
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


def shown_text(data: bytes) -> str:
    """The detail of an `abort`. Nothing in it can drive a terminal."""
    escapes = {
        code: "".join(f"\\x{byte:02x}" for byte in chr(code).encode())
        for code in (*range(0x20), *range(0x7F, 0xA0))
    }
    escapes |= {ord("\n"): "\\n", ord("\r"): "\\r", ord("\t"): "\\t"}
    text = data[:TEXT_BYTES].decode(errors="backslashreplace").translate(escapes)
    return text + "..." * (len(data) > TEXT_BYTES)
