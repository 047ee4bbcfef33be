"""The operators, and how tightly each binds."""

COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")
ARITHMETIC = (
    ("|||",),
    ("^^^",),
    ("&&&",),
    ("<<<", ">>>"),
    ("+", "-", "+%", "-%"),
    ("*", "/", "%", "*%"),
)
# From loosest to tightest. OPEN is the level of what reaches as far right as it can.
PRECEDENCE = (
    ("right", "OPEN"),
    ("right", "else"),
    ("right", ":="),
    ("right", "|"),
    ("right", "**", "&"),
    ("left", "||"),
    ("left", "&&"),
    ("right", "not"),
    ("nonassoc", *COMPARISONS),
    ("right", "::"),
    *(("left", *level) for level in ARITHMETIC),
    ("left", "as"),
    ("right", "NEGATIVE"),
    ("left", ".", "(", "["),
)
TIGHTER_THAN_NOT = (*COMPARISONS, *(operator for level in ARITHMETIC for operator in level))
