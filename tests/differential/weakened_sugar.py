"""Each translation of sugar, made wrong in one way at a time: see mutation.py."""

from lfpl.core.tree import Number
from lfpl.types import matches, patterns, records
from lfpl.types.matches import _Cascade


def without(**changes):
    def weakening(real, self, clause, subject):
        for name, value in changes.items():
            setattr(clause, name, value)
        return real(self, clause, subject)

    return _Cascade, "test", weakening


def in_order(real, *args):
    found = real(*args)
    return found and sorted(found)


def always_holding(real, self, clause, subject):
    test = real(self, clause, subject)
    return Number(test.span, test.type, 1)


WEAKENED_SUGAR = {
    "a guard is not tested": without(guard=None),
    "`true` is any number": without(truths=[]),
    "an arm with a guard always matches": (_Cascade, "test", always_holding),
    "only the first alternative counts": (matches, "alternatives", lambda real, p: real(p)[:1]),
    "a record's labels are in order": (records, "positions_of", in_order),
    "a pattern's labels are in order": (patterns, "positions_of", in_order),
}
