"""The rule "nothing gets worse": an observation against what a release recorded.

Keys may be added but not lost, and a value must be the same unless its key has a rule here.
"""

import re
from math import inf

LIMIT_FAULTS = ("run/heap-limit", "run/stack-limit", "limit/")
KINDS = ("<text>", "<number>")
SIGNATURE = re.compile(r"(.*?)( allocates)?(?: where heapfree\((.*)\))?")


def _no_more(old, new):
    """No bound at all is None."""
    return (inf if new is None else new) <= (inf if old is None else old)


def _no_lower(old, new):
    return len(old) == len(new) and all(now >= was for was, now in zip(old, new, strict=True))


def _keeps_all(old, new):
    return set(old) <= set(new)


def _adds_none(old, new):
    return set(new) <= set(old)


def _no_weaker(old, new):
    """The same types, and no new clause. The aspects have a key of their own."""
    (types, clauses), (new_types, new_clauses) = _parts(old), _parts(new)
    return new_types == types and new_clauses <= clauses


def _parts(signature):
    types, allocates, heapfree = SIGNATURE.fullmatch(signature).groups("")
    # A pair is in brackets only while it shows an aspect.
    while found := re.search(r"(?:^|(?<=, ))\((.*?)\)\^\d", types):
        types = types[: found.start()] + found[1] + types[found.end() :]
    return re.sub(r"\^\d", "", types), {allocates, *heapfree.split(", ")} - {""}


RULES = {
    "signature": _no_weaker,
    "aspects": _no_lower,
    "aspect": lambda old, new: new >= old,
    "allocates": lambda old, new: old or not new,
    "heapfree": _adds_none,
    "required": _adds_none,
    **dict.fromkeys(["offers", "is", "writes"], _keeps_all),
    **dict.fromkeys(["cells", "cells_allocated", "peak_cells", "extra_cells"], _no_more),
}


def worsenings(old, new, path=()):
    """A line for each way in which `new` is worse than `old`."""
    place = " > ".join(map(str, path))
    if isinstance(old, dict) and isinstance(new, dict):
        if old.get("fault", "").startswith(LIMIT_FAULTS) and "value" in new:
            return []
        if _is_unbounded(old) and not _is_unbounded(new):
            old = {key: old[key] for key in ("name", "cells") if key in old}
        if lost := [key for key in old if key not in new]:
            return [f"{place}: lost {', '.join(lost)}: now {new}"]
        return [line for key in old for line in worsenings(old[key], new[key], (*path, key))]
    if path and path[-1] in RULES:
        holds = RULES[path[-1]](old, new)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [line for at, pair in pairs for line in worsenings(*pair, (*path, at))]
    else:
        holds = (old == new and type(old) is type(new)) or (old is None and new in KINDS)
    return [] if holds else [f"{place}: was {old!r}, now {new!r}"]


def _is_unbounded(answer):
    """Such an answer of `lfpl bound` has keys that say why, which go when it gets a bound."""
    return "cells" in answer and answer.get("bound", "") is None


def program_worsenings(old, new, admitted=False):
    """`admitted` says that the language has grown to accept this program."""
    lines, held = [], dict(old)
    for rules in ("sharing", "paper"):
        if is_rejection(old[rules]):
            codes = held.pop(rules)["rejected"]
            if not (admitted or is_liftable(codes) or is_rejection(new[rules])):
                lines.append(f"{rules}: accepted in spite of {codes}: if rightly, see admitted.txt")
    return lines + worsenings(held, new)


def is_rejection(verdict):
    return isinstance(verdict.get("rejected"), list)


def is_liftable(codes):
    """A cleverer checker may lift these. Others stay until the language grows to admit them."""
    return all(code.startswith(("aspect/", "heap/")) for code in codes)
