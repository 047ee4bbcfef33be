"""Each sharing rule, made unsound in one way at a time: see mutation.py."""

from lfpl.aspects.body import DESTROYED, READ, SHARED, Body
from lfpl.aspects.sharing import Sharing
from lfpl.aspects.solver import Solver
from lfpl.core.builtins import CELL, LIST, TENSOR, TENSOR_PAIR, TREE, WITH, WITH_PAIR
from lfpl.core.tree import Construct, Number, Use
from lfpl.core.types import Variable


def nothing(*_):
    return None


def used_when_evaluated(real, self, exprs):
    values = []
    for expr in exprs:
        if isinstance(expr, Use | Number):
            values += yield from real(self, [expr])
        else:
            values.append((yield self.evaluate(expr)))
    return values


def allowed_in_tensors(real, self, site):
    return isinstance(site, Construct) and site.constructor in (WITH_PAIR, TENSOR_PAIR)


def sides_made_separate(real, self, pattern, subject):
    if isinstance(subject, tuple) and subject[2] and not isinstance(subject[2], tuple):
        right = self.made_from(subject[0], [], subject[2].tangle)
        subject = (*subject[:2], right)
    real(self, pattern, subject)


def never_tangled(kind):
    return Sharing, "can_tangle", lambda real, self, type: not kind(type) and real(self, type)


def is_a(datatype):
    return lambda type: not isinstance(type, Variable) and type.datatype is datatype


def aspect_raised(low, high):
    def aspect_of(real, self, param):
        return high if real(self, param) == low else real(self, param)

    return Sharing, "aspect_of", aspect_of


WEAKENED_RULES = {
    "1: a type variable holds no cells": (
        Body,
        "holds_cells",
        lambda real, self, t: not isinstance(t, Variable) and real(self, t),
    ),
    "1: a cell is not tracked": (
        Body,
        "holds_cells",
        lambda real, self, type: type is not CELL and real(self, type),
    ),
    "2: a destroyed value may be used": (Sharing, "use", lambda real, self, expr, value: value),
    "2: an argument is used when it is evaluated": (Sharing, "operands", used_when_evaluated),
    "3: a value is made from its first source alone": (
        Sharing,
        "footprint_of",
        lambda real, self, sources: real(self, sources[:1]),
    ),
    "4: parts don't overlap the whole": (
        Sharing,
        "places_of_parts",
        lambda real, self, _, parts: self.regions.split(None, parts),
    ),
    "4: the sides of & don't overlap": (Sharing, "sides_may_overlap", nothing),
    "4: parts of a tangled value don't overlap": (Sharing, "parts_all_overlap", nothing),
    "4: parts of a tangled value are not tangled": (Sharing, "tangle_of_part", nothing),
    "5: two destroyed arguments may overlap": (
        Sharing,
        "require_separate",
        lambda real, self, victims, others: [real(self, [each], others) for each in victims],
    ),
    "5: a destroyed argument may overlap one that is read": (
        Sharing,
        "require_separate",
        lambda real, self, victims, others: real(self, victims, []),
    ),
    "5: a destroyed argument may be tangled": (Sharing, "require_untangled_argument", nothing),
    "5: what overlaps a destroyed argument survives": (
        Sharing,
        "destroyed_with",
        lambda real, self, footprint: footprint.own,
    ),
    "5: a result is not made from its arguments": (Sharing, "sources_of_result", lambda *_: []),
    "5: a tangled argument doesn't tangle the result": (Sharing, "inherited_tangle", nothing),
    "5: overlapping arguments don't tangle the result": (Sharing, "new_tangle", nothing),
    "6: the sides of ** may overlap": (Sharing, "overlap_is_allowed", allowed_in_tensors),
    "6: the sides of a scrutinee are separate": (Sharing, "match", sides_made_separate),
    "6: a scrutinee that is bound whole is not built": (
        Sharing,
        "build",
        lambda real, self, pair: real(self, pair[1] if isinstance(pair, tuple) else pair),
    ),
    "7: a list is never tangled": never_tangled(is_a(LIST)),
    "7: a tree is never tangled": never_tangled(is_a(TREE)),
    "7: a ** pair is never tangled": never_tangled(is_a(TENSOR)),
    "7: a & pair is never tangled": never_tangled(is_a(WITH)),
    "8: only the first branch destroys": (
        Sharing,
        "destroyed_by_either",
        lambda real, self, first, second: first.destroyed,
    ),
    "8: only the last branch destroys": (
        Sharing,
        "destroyed_by_either",
        lambda real, self, first, second: second.destroyed,
    ),
    "8: the result is the first branch's": (
        Sharing,
        "join_results",
        lambda real, self, whole, first, second: first or second,
    ),
    "8: only the first branch tangles": (
        Sharing,
        "tangle_of_either",
        lambda real, self, first, second: first.tangle,
    ),
    "9: a result may be tangled": (Sharing, "require_untangled_result", nothing),
    "9: a destroyed parameter has aspect 2": aspect_raised(DESTROYED, SHARED),
    "9: a shared parameter has aspect 3": aspect_raised(SHARED, READ),
    "a declared aspect may be too high": (Solver, "overstated", lambda *_: []),
    "`where heapfree` need not be met": (Solver, "unmet", lambda *_: []),
}
