"""What compiled code can say of a fault at each of its places, worked out before it runs."""

from itertools import chain

from lfpl.core.traverse import callees
from lfpl.core.tree import Function
from lfpl.diagnostics import faults
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.instances.callers import around, name_own_call
from lfpl.ir.nodes import FaultSite
from lfpl.modules.files import is_std
from lfpl.walk import recursive_groups


def foresee(sites: list[FaultSite], entries: list[Function]) -> list[Diagnostic]:
    """The same place can have several causes, so only the spans and the notes hold."""
    reached = list(chain(*recursive_groups(entries, callees)))
    own_calls: dict[object, list[Note]] = {}
    found = []
    for site in sites:
        fault = faults.fault(faults.ABORT, site.span, site.inlined).diagnostic
        if is_std(site.span.source) and all(is_std(note.span.source) for note in fault.notes):
            if (key := site.span.order) not in own_calls:
                bare = faults.fault(faults.ABORT, site.span).diagnostic
                name_own_call(reached, bare, around(reached, site.span))
                own_calls[key] = bare.notes
            fault.notes += own_calls[key]
        found.append(fault)
    return found
