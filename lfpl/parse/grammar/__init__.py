"""The grammar, as rules for PLY, each with the function that builds its node.

A function is given the builder, the span of all that its rule covers, and a value for each symbol.
Arms go to the innermost match here: `modules/arms.py` moves them later. After changing a rule, run

    python -m lfpl.parse.generate
"""

from lfpl.parse.grammar import declarations, expressions, literals, patterns, shared, statements
from lfpl.parse.grammar.builder import RULES, TreeBuilder

__all__ = [
    "RULES",
    "TreeBuilder",
    "declarations",
    "expressions",
    "literals",
    "patterns",
    "shared",
    "statements",
]
