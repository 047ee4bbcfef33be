"""How large a program or a value may be. Past these it gets a `limit` error: see docs/limits.md."""

SOURCE_BYTES = 16 << 20
NESTING = 200_000
TYPE_SIZE = 10_000
# Types are walked by plain recursion, which this keeps well inside Python's own limit.
TYPE_DEPTH = 150
# So is each clause of a contract, apart from its outermost `&&`s.
CONDITION_DEPTH = 100
MATCH_STEPS = 1_000_000
ALTERNATIVES = 1024
# An arm is compiled once for each alternative. These are the further characters, in one function.
REPEATED_CHARACTERS = 1_000_000
SPECIALISATIONS = 20_000
# Of a polynomial bound, unless `--degree` says otherwise, and the most that it may say.
BOUND_DEGREE, HIGHEST_DEGREE = 3, 8
VALUE_WORDS = 20_000
PRINTED_CHARACTERS = 1 << 28
# So that its bytes can be counted in a word, whatever its elements are.
ARRAY_LENGTH = 1 << 40
