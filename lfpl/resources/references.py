"""Which operation is allowed for which qualifiers of a reference and of its contents.

    contents        unrestricted    relevant        affine          linear
    unrestricted    read write                      write
    relevant        read write      read            write           (swap alone)
    affine          read write                      write
    linear          read write      read            write           (swap alone)

Each row is a reference's. `swap` is allowed in every box that has anything, and a unique reference
can be freed. This is Figure 7 of "A Step-Indexed Model of Substructural State".
"""

from collections.abc import Callable

from lfpl.core import refs
from lfpl.core.tree import Operation
from lfpl.core.types import AFFINE, QUALIFIERS, RELEVANT, Applied, Type, is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.resources.errors import sort_of


def misuse_of(use: Operation, close: Callable[[Type], Applied]) -> Diagnostic | None:
    row, place = use.primitive, use.span
    reference = close(use.type if row is refs.MAKE else use.args[0].type)
    old, is_shared = reference.args[0], reference.is_shared_ref
    new = close(use.args[1].type) if row in (refs.WRITE, refs.SWAP) else old
    if (old.qualifier | new.qualifier) & RELEVANT and not reference.qualifier & RELEVANT:
        contents = new if new.qualifier & RELEVANT else old
        message = (
            f"an {QUALIFIERS[reference.qualifier]} reference may be dropped, "
            f"but {sort_of(contents)}"
        )
        label, hint = "to drop this would drop its contents", "make it with `linear ref`"
    elif row is refs.READ and (old.qualifier & AFFINE or (is_shared and not is_heap_free(old))):
        name = use.args[0].span.excerpt()
        why = sort_of(old) if old.qualifier & AFFINE else f"`{old}` holds cells"
        message = f"the contents of `{name}` can't be read, since {why}"
        label = "they would be here, and in the reference too"
        hint = f"take them out with `swap({name}, ...)` of `std.refs`, which leaves others there"
    elif row is refs.WRITE and old.qualifier & RELEVANT:
        message = f"the old contents of a reference are dropped, but {sort_of(old)}"
        label, hint = "this overwrites them", "call `swap` of `std.refs`, which gives them back"
    elif row is refs.FREE and is_shared:
        message = "a shared reference can't be freed, since there may be copies of it"
        place, label = use.args[0].span, f"this is a `{reference}`"
        hint = "read it with `!`, take its contents with `swap`, or make it with `linear ref`"
    elif row is refs.SAME and not is_shared:
        message = "only shared references can be the same one"
        place, label = use.args[0].span, f"this is a `{reference}`"
        hint = "two unique references are never one: compare what they hold"
    else:
        return None
    return Diagnostic("resource/reference", message, place, label, hint=hint)
