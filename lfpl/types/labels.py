"""Finds the fields that labels stand for, and reports those that stand for none."""

from collections.abc import Sequence

from lfpl.core.types import Applied, Constructor, Datatype, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.diagnostics.wording import listed
from lfpl.modules.assembly import is_private
from lfpl.parse import syntax
from lfpl.types.body import Typing
from lfpl.types.unify import Shape, Term, follow

LABELS_SHOWN = 8


def positions_of(
    body: Typing, constructor: Constructor, labels: Sequence[syntax.Name], span: Span, partial: bool
) -> list[int] | None:
    """Unless `partial`, every field must have its label here. None after an error."""
    found: dict[int, syntax.Name] = {}
    places = {label: at for at, label in enumerate(constructor.labels)}
    for label in labels:
        if (at := places.get(label.text)) is None:
            body.report(_no_field(body, label, f"`{constructor.name}`", constructor.labels))
            return None
        if (first := found.setdefault(at, label)) is not label:
            message, notes = f"the field `{label.text}` is given twice", [Note("first", first.span)]
            body.report(Diagnostic("type/field", message, label.span, "again", notes, "keep one"))
            return None
        if _is_hidden(body, constructor.datatype, label):
            return None
    missing = [label for label, at in places.items() if at not in found]
    if missing and not partial:
        body.report(
            Diagnostic(
                "type/field-count",
                f"`{constructor.name}` is written without {_listed(missing)}",
                span,
                "some fields are missing",
                [Note("declared here", constructor.span)] if constructor.span else [],
                "give every field; or end a pattern with `..`, "
                f"or take the rest from another value, as in `{constructor.name}(..old, ...)`",
            )
        )
        return None
    return list(found)


def owner_of(body: Typing, label: syntax.Name, subject: syntax.Expr, term: Term) -> Datatype | None:
    """The type of `subject`, all of whose constructors have the field. None after an error."""
    known = follow(term)
    if isinstance(known, Variable):
        body.report(_no_field(body, label, f"the type variable `{known}`", ()))
        return None
    datatype = known.datatype if isinstance(known, Shape | Applied) else _only(body, label, subject)
    if datatype is None or _is_hidden(body, datatype, label):
        return None
    lacking = [each for each in datatype.constructors if label.text not in each.labels]
    if len(lacking) == len(datatype.constructors):
        others = [name for each in datatype.constructors for name in each.labels]
        owner = f"`{subject.span.excerpt()}` is of the type `{datatype.name}`, which"
        error = _no_field(body, label, owner, others)
        if isinstance(subject, syntax.Name) and subject.text in body.scope.modules:
            error.hint = f"the variable `{subject.text}` hides the module: give it another name"
        body.report(error)
    elif lacking:
        body.report(
            Diagnostic(
                "type/field",
                f"not every `{datatype.name}` has the field `{label.text}`",
                label.span,
                f"`{lacking[0].name}` has none",
                [Note("declared here", lacking[0].span)] if lacking[0].span else [],
                f"use `match`, with an arm for `{lacking[0].name}`",
            )
        )
    return None if lacking or not datatype.constructors else datatype


def _only(body: Typing, label: syntax.Name, subject: syntax.Expr) -> Datatype | None:
    scope, name = body.scope, subject.span.excerpt()
    owners = scope.owners.get(label.text, [])
    readable = [each for each in owners if not scope.is_abstract(each)] or owners
    # A label that another module adds must not make this file's own ambiguous.
    bare = {datatype for text, datatype in scope.datatypes.items() if "." not in text}
    if len(readable := [each for each in readable if each in bare] or readable) == 1:
        return readable[0]
    if body.failed or scope.broken_types:
        # The subject's type may be unknown only because of that error.
        body.failed = True
    elif not owners:
        error = _no_field(body, label, "", list(scope.owners))
        error.message = f"no type in scope has a field `{label.text}`"
        body.report(error)
    else:
        first, names = readable[0], [each.name for each in readable]
        example = first(*first.params)
        body.report(
            Diagnostic(
                "type/ambiguous-field",
                f"the type of `{name}` isn't known yet, and {_listed(names)} have `{label.text}`",
                label.span,
                "a field of several types",
                hint=f"say which, as in `({name} : {example}).{label.text}`, or in a signature",
            )
        )
    return None


def _is_hidden(body: Typing, datatype: Datatype, label: syntax.Name) -> bool:
    """Reports it if so."""
    scope = body.scope
    if scope.is_abstract(datatype):
        why = f"`{datatype.name}` is abstract, so only its own file can read its fields"
    elif is_private(label.text) and scope.is_foreign(datatype):
        why = f"the field `{label.text}` is private to the file that declares `{datatype.name}`"
    else:
        return False
    notes = [Note("declared here", datatype.span)] if datatype.span else []
    hint = "use the functions that its module makes public"
    body.report(Diagnostic("name/private", why, label.span, "private", notes, hint))
    return True


def _listed(names: Sequence[str]) -> str:
    more = ["more"] * (len(names) > LABELS_SHOWN)
    return listed([*(f"`{name}`" for name in names[:LABELS_SHOWN]), *more])


def _no_field(body: Typing, label: syntax.Name, owner: str, others: Sequence[str]) -> Diagnostic:
    otherwise = "a field gets its label in a `type`, as in `type Point = point(x: N, y: N)`"
    if label.text in body.scope.functions or label.span.source.text.startswith("(", label.span.end):
        otherwise = f"there are no methods: write `{label.text}(value, ...)`"
    elif others and owner:
        otherwise = f"its fields are {_listed(list(dict.fromkeys(others)))}"
    hint = body.scope.suggest(label.text, others, otherwise)
    message = f"{owner} has no field `{label.text}`"
    return Diagnostic("type/field", message, label.span, "no such field", hint=hint)
