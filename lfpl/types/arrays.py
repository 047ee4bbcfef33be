"""Takes an array, an index or a view as written, and gives core.

a[i..]                      view(a, i, len(a))
[|1, 2|]                    thaw(a constant)
[|x, f(y)|]                 let z = f(y) in put(put(blank(2), 0, x), 1, z)
"""

from collections.abc import Sequence

from lfpl.core.arrays import BLANK, INDEX, PUT, THAW, VIEW
from lfpl.core.builtins import ARRAY, BYTES, N
from lfpl.core.primitives import LENGTH, Constant, Fixed, Item
from lfpl.core.tree import UNNAMED, Construct, Expr, Local, Number, Operation
from lfpl.core.types import Variable
from lfpl.parse import syntax
from lfpl.types.body import Infer, Typing
from lfpl.types.unify import Shape, Term, Unknown
from lfpl.walk import Walk, walk

_ANY_ARRAY = ARRAY(Variable("A"))


def text(written: syntax.Text) -> Operation:
    """It must only be read."""
    return Operation(written.span, BYTES, _row(written.value), [])


def thawed(constant: Operation) -> Operation:
    """An empty one has nothing to overwrite."""
    assert isinstance(constant.primitive, Constant)
    return (
        Operation(constant.span, BYTES, THAW, [constant]) if constant.primitive.items else constant
    )


def _row(items: Sequence[Item]) -> Constant:
    return Constant("constant", (), (), _ANY_ARRAY, items)


def element_of(body: Typing, written: syntax.Index | syntax.View, whole: Term) -> Term:
    body.expect(written.subject, whole, Shape(ARRAY, element := Unknown()), (written, 0))
    return element


class Arrays:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer

    def literal(self, written: syntax.ArrayExpr, expected: Term) -> Walk[tuple[Expr, Term]]:
        body, span = self.body, written.span
        term = Shape(ARRAY, element := body.hinted(expected, ARRAY))
        nodes: list[Expr] = []
        for position, each in enumerate(written.items):
            nodes.append((yield self.infer(each, element, (written, position))))
        if (items := walk(_items(nodes))) is not None:
            return thawed(body.note(Operation(span, N, _row(items), []), term)), term
        locals = [body.note(Local(each.span, N, UNNAMED), element) for each in nodes]
        node: Expr = body.note(Operation(span, N, BLANK, [Number(span, N, len(nodes))]), term)
        for position, local in enumerate(locals):
            args = [node, Number(span, N, position), body.use(local, element)]
            node = body.note(Operation(span, N, PUT, args), term)
        for local, value in zip(reversed(locals), reversed(nodes), strict=True):
            node = body.let(local, value, node, term, span)
        return node, term

    def index(self, written: syntax.Index) -> Walk[tuple[Expr, Term]]:
        subject = yield self.infer(written.subject, whole := Unknown(), (written, 0))
        element = element_of(self.body, written, whole)
        index = yield self.infer(written.index, N, (written, 1))
        return Operation(written.span, N, INDEX, [subject, index]), element

    def view(self, written: syntax.View) -> Walk[tuple[Expr, Term]]:
        body, span = self.body, written.span
        subject = yield self.infer(written.subject, whole := Unknown(), (written, 0))
        term = Shape(ARRAY, element_of(body, written, whole))
        start: Expr = Number(span, N, 0)
        if written.start:
            start = yield self.infer(written.start, N, (written, 1))
        if written.stop:
            stop = yield self.infer(written.stop, N, (written, 1))
            return Operation(span, N, VIEW, [subject, start, stop]), term
        local = body.note(Local(subject.span, N, UNNAMED), term)
        length = Operation(span, N, LENGTH, [body.use(local, term)])
        view = body.note(Operation(span, N, VIEW, [body.use(local, term), start, length]), term)
        return body.let(local, subject, view, term, span), term


def _items(nodes: Sequence[Expr]) -> Walk[list[Item] | None]:
    """None unless they are all constants."""
    items: list[Item] = []
    for node in nodes:
        if isinstance(node, Operation) and node.primitive is THAW:
            node = node.args[0]
        if isinstance(node, Number):
            items.append(node.value)
        elif isinstance(node, Operation) and isinstance(node.primitive, Constant):
            items.append(node.primitive.items)
        elif isinstance(node, Construct) and not node.cell:
            if (fields := (yield _items(node.fields))) is None:
                return None
            items.append(Fixed(node.constructor, fields))
        else:
            return None
    return items
