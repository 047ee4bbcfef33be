"""How a trace shows arrays: the box that is drawn for a row, and the words for each access."""

from collections.abc import Callable, Sequence

from lfpl.core import arrays
from lfpl.core.builtins import ARRAY
from lfpl.core.primitives import Access
from lfpl.reference.heap import Row
from lfpl.reference.state import Value, claim
from lfpl.tools.trace.describe import CUT
from lfpl.tools.trace.recording import Contents, Shown

# Of a longer array, so many are drawn: those around the latest write.
ELEMENTS_DRAWN = 8


def drawing(row: Row, address: int, now: int, at: int, shown: Callable[[Value], Shown]) -> Contents:
    length, start = len(row.items), at - at % ELEMENTS_DRAWN
    end = min(start + ELEMENTS_DRAWN, length)
    slots = list(map(shown, row.items[start:end]))
    texts = [CUT] * (start > 0) + [slot.text for slot in slots] + [CUT] * (end < length)
    name = "array" if end - start == length else f"{start}..{end} of {length}"
    text, type = f"[|{', '.join(texts)}|]", ARRAY(row.element)
    return Contents(address, now, "value", name, slots, None, text, type, cells=length)


def told(
    row: Access, args: Sequence[Value], result: Value, text: Callable[[Value], str], name: str
) -> str | None:
    """`name` is that of the array in question. What only keeps the books has no words."""
    match row:
        case arrays.LENGTH:
            return f"The length of {name} is `{result}`."
        case arrays.INDEX:
            return f"Element {args[1]} of {name} is `{text(result)}`."
        case arrays.TAKE:
            return f"Take element {args[1]} of {name}: `{text(claim(result).fields[1])}`."
        case arrays.BEHEAD:
            return f"The next element of {name} is `{text(claim(result).fields[1])}`."
        case arrays.STORE | arrays.PUT:
            return f"Store `{text(args[2])}` as element {args[1]} of {name}."
        case arrays.VIEW:
            return f"The view {args[1]}..{args[2]} of {name} is `{text(result)}`."
        case arrays.SPLIT:
            return f"Lend the view {args[1]}..{args[2]} of {name}."
        case arrays.PASTE | arrays.JOIN:
            return f"Elements {args[1]}..{args[2]} of {name} are now `{text(args[3])}`."
        case arrays.BLANK | arrays.RECYCLE:
            return f"Allocate {name}."
        case arrays.RETYPE:
            return f"Reuse {name} for the new elements."
    return None
