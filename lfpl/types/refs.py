"""Takes an operation on a reference as written, and gives core once its qualifier is known.

                unique                                  shared
    read(r)     match r with ref(v) => v                a primitive
    swap(r, v)  match r with ref(d, old) =>             r ** replace(r, v)
                  ref(d, v) ** old

Where the reference's type is still unknown, the operation waits until its group has been inferred.
"""

from collections.abc import Iterable

from lfpl.core import refs
from lfpl.core.builtins import CELL, NOTHING, TENSOR, TENSOR_PAIR, UNIT, N
from lfpl.core.primitives import ARBITRARY, Referring
from lfpl.core.traverse import rewrite
from lfpl.core.tree import (
    UNNAMED,
    Arm,
    Construct,
    Destructure,
    Expr,
    Function,
    Local,
    Match,
    Operation,
    Wildcard,
)
from lfpl.core.types import AFFINE, Applied, Datatype
from lfpl.parse import syntax
from lfpl.types.bindings import Let, lets, operate, use
from lfpl.types.body import Infer, Typing, left_out
from lfpl.types.environment import Referral
from lfpl.types.unify import Shape, Term, Unknown, follow
from lfpl.walk import Walk


def reference_type(term: Term) -> Datatype | None:
    datatype = getattr(follow(term), "datatype", None)
    return datatype if datatype and datatype.is_ref else None


def is_unique(term: Term) -> bool:
    return bool((datatype := reference_type(term)) and datatype.qualifier & AFFINE)


def settle_referrals(bodies: Iterable[Typing]) -> None:
    """One that nothing else decides is unrestricted, which may decide others."""
    waiting = [(body, each) for body in bodies for each in body.referrals]
    while waiting:
        known = [each for each in waiting if not _is_open(each[1].reference)] or waiting[:1]
        for body, referral in known:
            _settle(body, referral)
        settled = {referral for _, referral in known}
        waiting = [each for each in waiting if each[1] not in settled]


def _is_open(term: Term) -> bool:
    return isinstance(known := follow(term), Unknown) and not known.kind


def _settle(body: Typing, referral: Referral) -> None:
    datatype, role = reference_type(referral.reference) or refs.REF, (referral.whole, 0)
    if referral.is_shared and datatype.qualifier & AFFINE:
        from lfpl.types.misuse import unique_too_late

        body.report(unique_too_late(referral.written))
    body.expect(referral.written, referral.reference, Shape(datatype, referral.contents), role)
    if referral.update:
        written, new, result = referral.update
        if not datatype.qualifier & AFFINE:
            body.expect(written, new, referral.contents, (referral, 1))
        body.expect(referral.whole, Shape(datatype, new), result, role)


class Referrer:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer
        body.refers = True

    def refer(self, referral: Referral) -> None:
        if _is_open(referral.reference):
            self.body.referrals.append(referral)
        else:
            _settle(self.body, referral)

    def unary(self, written: syntax.Unary) -> Walk[tuple[Expr, Term]]:
        if written.operator == "!":
            return (yield from self.apply(written, refs.READ, [written.operand]))
        value = yield self.infer(written.operand, contents := Unknown(), (written, 0))
        datatype = refs.REFS.get(written.operator.split()[0], refs.REF)
        return Operation(written.span, N, refs.MAKE, [value]), Shape(datatype, contents)

    def apply(
        self, whole: syntax.Expr, row: Referring, written: list[syntax.Expr]
    ) -> Walk[tuple[Expr, Term]]:
        referral = Referral(whole, written[0], Unknown(), Unknown())
        args = [(yield self.infer(written[0], referral.reference, (whole, 0)))]
        term = referral.contents
        if row is refs.SAME:
            args.append((yield self.infer(written[1], referral.reference, (whole, 1))))
            term = N
        elif row in (refs.WRITE, refs.SWAP):
            args.append((yield self.infer(written[1], new := Unknown(), (whole, 1))))
            referral.update = written[1], new, (result := Unknown())
            term = result if row is refs.WRITE else Shape(TENSOR, result, referral.contents)
        self.refer(referral)
        return Operation(whole.span, N, row, args), term

    def assign_shared(
        self, written: syntax.Assignment, target: syntax.Unary, selections: list[syntax.Select]
    ) -> Walk[Expr | None]:
        """`!r := v`, or `(!r).label := v`. None if `r` is unique, and so a place."""
        body, span = self.body, written.span
        referral = Referral(target, target.operand, Unknown(), Unknown(), is_shared=True)
        subject = yield self.infer(target.operand, referral.reference, (target, 0))
        if is_unique(referral.reference):
            return None
        self.refer(referral)
        if not selections:
            value = yield self.infer(written.value, referral.contents, (written, 0))
            old = body.note(Operation(span, N, refs.REPLACE, [subject, value]), referral.contents)
            dropped = body.note(Wildcard(target.span, N), referral.contents)
            return body.let(dropped, old, Construct(span, UNIT, NOTHING, None, []), UNIT, span)
        # No written variable has these names.
        name, bound = syntax.Name(target.operand.span, "#reference"), dict[str, Local]()
        local = body.note(Local(name.span, N, name.text), referral.reference)
        body.bind(local, referral.reference, bound)
        block = _by_way_of_a_variable(written, syntax.Unary(target.span, "!", name), selections)
        rest = yield self.infer(block, UNIT, (written, 0))
        body.unbind(bound)
        return body.let(local, subject, rest, UNIT, span)


def _by_way_of_a_variable(
    written: syntax.Assignment, contents: syntax.Expr, selections: list[syntax.Select]
) -> syntax.Expr:
    span = written.span
    new, record = syntax.Name(written.value.span, "#new"), syntax.Name(contents.span, "#")
    place: syntax.Expr = record
    for each in reversed(selections):
        place = syntax.Select(each.span, place, each.label)
    bindings = syntax.Binding(span, new, written.value), syntax.Binding(span, record, contents)
    assignments = syntax.Assignment(span, place, new), syntax.Assignment(span, contents, record)
    return syntax.BlockExpr(span, [*bindings, *assignments])


def translate_references(functions: Iterable[Function]) -> None:
    for function in functions:
        function.body = rewrite(function.body, _translated)


def _translated(expr: Expr) -> Expr:
    if not isinstance(expr, Operation) or not isinstance(expr.primitive, Referring):
        return expr
    reference = expr.type if expr.primitive is refs.MAKE else expr.args[0].type
    assert isinstance(reference, Applied)
    if expr.primitive is (refs.SAME if is_unique(reference) else refs.FREE):
        # A `resource` error will say why no run comes here.
        return operate(expr.span, expr.type, ARBITRARY)
    return (_on_unique if is_unique(reference) else _on_shared)(expr, reference)


def _on_unique(expr: Operation, reference: Applied) -> Expr:
    span, [constructor] = expr.span, reference.datatype.constructors
    if expr.primitive is refs.MAKE:
        return Construct(span, reference, constructor, left_out(span), expr.args)
    old = Local(span, reference.args[0], UNNAMED)
    if expr.primitive in (refs.READ, refs.FREE):
        pattern = Destructure(span, reference, constructor, Wildcard(span, CELL, True), [old])
        return Match(span, expr.type, expr.args[0], [Arm(pattern, use(old))])
    subject, new = (Local(each.span, each.type, UNNAMED) for each in expr.args)
    cell = Local(subject.span, CELL, subject.span.excerpt())
    written = Construct(span, reference.datatype(new.type), constructor, use(cell), [use(new)])
    opening = Destructure(span, reference, constructor, cell, [old]), use(subject)
    bindings: list[Let] = [(subject, expr.args[0]), (new, expr.args[1]), opening]
    return lets(bindings, _result(expr, written, old))


def _on_shared(expr: Operation, reference: Applied) -> Expr:
    if expr.primitive not in (refs.WRITE, refs.SWAP):
        return expr
    subject = Local(expr.args[0].span, reference, UNNAMED)
    old = Local(expr.span, reference.args[0], UNNAMED)
    replacing = operate(expr.span, old.type, refs.REPLACE, use(subject), expr.args[1])
    return lets([(subject, expr.args[0]), (old, replacing)], _result(expr, use(subject), old))


def _result(expr: Operation, reference: Expr, old: Local) -> Expr:
    if expr.primitive is refs.WRITE:
        return reference
    return Construct(expr.span, expr.type, TENSOR_PAIR, None, [reference, use(old)])
