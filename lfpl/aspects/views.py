"""The rule that a `mut` view is only lent: its callee may give it back in its own place alone."""

from collections.abc import Iterator

from lfpl.aspects.conduct import Conduct
from lfpl.core.arrays import AROUND
from lfpl.core.builtins import TENSOR_PAIR
from lfpl.core.tree import Local
from lfpl.core.types import Applied
from lfpl.flow.anatomy import Anatomies, Places
from lfpl.flow.steps import Calling


def escaping(
    call: Calling, windows: set[Local], conduct: Conduct, anatomies: Anatomies
) -> Iterator[int]:
    """The positions of the views whose memory may be in some other part of the result."""
    function = call.callee.function
    given = _members(call, anatomies)
    for own, position in enumerate(function.mutable, len(given) - len(function.mutable)):
        if (view := call.args[position]) in windows:
            spine = sum(anatomies[each.type].count for each in call.args[:position])
            others = [part for at, its in enumerate(given) if at != own for part in its]
            # The parts can't tell the view from an array that is inside one of its elements.
            holds_itself = 0 in anatomies.places(view.type, AROUND)[0]
            if holds_itself or any(conduct.sources[part] >> spine & 1 for part in others):
                yield position


def _members(call: Calling, anatomies: Anatomies) -> list[Places]:
    """The parts in which each member of `result ** x ** ...` lies."""
    type, found = call.dest.type, list[Places]()
    rest: Places = range(anatomies[type].count)
    for _ in call.callee.function.given_back[1:]:
        assert isinstance(type, Applied)
        left, right = ([rest[at] for at in its] for its in anatomies.places(type, TENSOR_PAIR))
        found.append(left)
        type, rest = type.args[1], right
    return [*found, rest]
