"""The warning `heap/leak`: each place where some run may lose cells."""

from collections.abc import Iterator

from lfpl.aspects.ideas import copying
from lfpl.aspects.naming import describe
from lfpl.core.builtins import CELL
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import UNNAMED, Application, Call, Expr, Function, Local, Use
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.errors import CompileError
from lfpl.flow.steps import Calling, Input
from lfpl.memory.holdings import PINNED
from lfpl.memory.ownership import Ownership
from lfpl.memory.variant import Loss, Variant

IN_THE_WAY = {
    "returned": "this result may still point into them",
    "passed": "an argument of this call may still point into them",
    "joined": "this branch's value may still point into them",
    "overwritten": "this overwrites some of them, and the rest can't be told apart",
}
ADVICE = "keep no link into a value that is dropped: build what lives on from a copy of it"
ADVICE_FOR_ELEMENTS = (
    "keep each element in one place: move them with `array.swap`, or store and keep a `copy`"
)


def leaks(ownership: Ownership, functions: list[Function]) -> list[Diagnostic]:
    """The warnings for runs of these functions, in source order."""
    found: dict[object, Diagnostic] = {}
    # Each variant, with the call that first gave it arguments that overlap.
    reached: dict[Variant, Call | None] = {}
    for function in functions:
        try:
            pending = [ownership.for_a_run(ownership.general(function))]
        except CompileError:
            found[function] = _too_large(function)
            break
        reached.setdefault(pending[0], None)
        for variant in pending:
            if (other := ownership.variants.leaky_rival(variant)) and other not in reached:
                reached[other] = reached[variant]
                pending.append(other)
            for loss in variant.scheme.losses:
                key = loss.site.span.order, loss.site.span.end
                found.setdefault(key, _warning(variant, loss, reached[variant]))
            for call, callee in variant.scheme.callees.items():
                if callee not in reached:
                    reached[callee] = (reached[variant] or call.site) if _is_joint(callee) else None
                    pending.append(callee)
    return sorted(found.values(), key=lambda warning: warning.span.order)


def _is_joint(variant: Variant) -> bool:
    return any(mode.points or mode.pinned or mode.loaned for mode in variant.modes)


def _warning(variant: Variant, loss: Loss, call: Call | None) -> Diagnostic:
    function, piece = variant.flow.instance.function, loss.piece
    label = IN_THE_WAY[loss.how]
    if piece.alias & PINNED and loss.how != "overwritten":
        label = "a value of the caller's may still point into them"
    notes = list(_lendings(loss))[:1]
    places = [*_looked_up(loss), *_lent_values(loss), *_pieces_of(loss.site)]
    if call:
        notes.append(
            Note(f"`{call.function.title}` is given values that share cells here", call.span)
        )
        places += call.args
    return Diagnostic(
        "heap/leak",
        f"`{function.title}` may lose {cells_of(piece.home)}: "
        "dead cells can't be told from live ones",
        loss.site.span,
        label,
        notes,
        ADVICE_FOR_ELEMENTS if _is_element(piece.home) else ADVICE,
        function.name,
        severity="warning",
        ideas=copying([each for each in places if not is_heap_free(each.type)], function),
    )


def _is_element(home: Input) -> bool:
    return home.span.text.endswith("]") and not home.span.text.startswith("[")


def cells_of(home: Input) -> str:
    if isinstance(home, Local) and home.name != UNNAMED:
        return f"the cell `{home.name}`" if home.type is CELL else f"cells of `{home.name}`"
    if home.span.text == "_":
        return "cells that a `_` drops"
    return f"{'the cell' if home.type is CELL else 'cells'} of `{home.span.excerpt()}`"


def _lendings(loss: Loss) -> Iterator[Note]:
    for step, position in reversed(loss.lendings):
        if isinstance(step, Calling):
            lent, callee = describe(step.site.args[position]), step.site.function.title
            yield Note(f"the result of `{callee}` may share cells with {lent}", step.site.span)
        else:
            yield Note("this value shares its cells", step.site.span)


def _looked_up(loss: Loss) -> list[Expr]:
    """Calls inside a lending one that read the same value. Their results are less to copy."""
    found: list[Expr] = []
    for step, position in loss.lendings:
        lent = step.site.args[position] if isinstance(step, Calling) else None
        for each in subexpressions(step.site) if isinstance(lent, Use) else ():
            if isinstance(each, Call) and each is not step.site and isinstance(lent, Use):
                found += [
                    each for arg in each.args if isinstance(arg, Use) and arg.local is lent.local
                ]
    return found


def _lent_values(loss: Loss) -> list[Expr]:
    return [step.site for step, _ in reversed(loss.lendings)]


def _pieces_of(site: Expr) -> list[Expr]:
    return [*site.args, site] if isinstance(site, Application) else [site]


def _too_large(function: Function) -> Diagnostic:
    return Diagnostic(
        "heap/leak",
        f"cells may be lost from `{function.title}` on: its types are too large to follow",
        function.span,
        hint="keep large data in a list or a tree, whose type stays small",
        function=function.name,
        severity="warning",
    )
