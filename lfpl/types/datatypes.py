"""Takes a module's `type` declarations, and enters its types and constructors in the scope."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeGuard

from lfpl.core.builtins import CELL
from lfpl.core.primitives import RESERVED
from lfpl.core.types import QUALIFIERS, RELEVANT, Applied, Constructor, Datatype, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.parse import syntax
from lfpl.record import field, record
from lfpl.types.aliases import Named, check_aliases, misnamed_param, names_in
from lfpl.types.annotations import TypeReader
from lfpl.types.growth import find_growth, parts
from lfpl.types.scope import Alias, Scope, defined_twice
from lfpl.types.unify import Shape, Term
from lfpl.walk import recursive_groups


@record
class _DraftField:
    constructor: Constructor
    written: syntax.TypeExpr
    term: Term


@record
class _Draft:
    """A datatype whose fields are still terms: a type can't be made before its facts are known."""

    written: syntax.DatatypeDecl
    datatype: Datatype
    reader: TypeReader
    unread: list[tuple[Constructor, syntax.TypeExpr]] = field(default_factory=list)
    fields: list[_DraftField] = field(default_factory=list)


def declare_datatypes(scope: Scope, declarations: Sequence[syntax.Declaration]) -> None:
    named = _name_types(scope, declarations)
    drafts = {each.name.text: _draft(scope, each) for each in named.values() if _is_datatype(each)}
    for draft in drafts.values():
        _declare_constructors(scope, draft)
    # A type is read after those that it mentions, whose labels it needs.
    for group in recursive_groups(named, lambda name: names_in(named[name], named)):
        members = {drafts[name].datatype: drafts[name] for name in group if name in drafts}
        aliases = [scope.aliases[name].written for name in group if name not in drafts]
        if not (check_aliases(scope, aliases) and _complete(scope, members)):
            for name in group:
                _mark_broken(scope, named[name])
    for datatype in dict.fromkeys(scope.datatypes.values()):
        for label in {label: None for each in datatype.constructors for label in each.labels}:
            scope.owners.setdefault(label, []).append(datatype)


def _is_datatype(written: Named) -> TypeGuard[syntax.DatatypeDecl]:
    return isinstance(written, syntax.DatatypeDecl)


def _complete(scope: Scope, group: dict[Datatype, _Draft]) -> bool:
    """Read the fields of some types that recur together. Gives whether they are sound."""
    for draft in group.values():
        for constructor, written in draft.unread:
            draft.fields.append(_DraftField(constructor, written, draft.reader.read(written)))
    error = _function_in_a_cell(group)
    if error is None:
        _find_contents(group, scope.flat)
        for draft in group.values():
            _settle_fields(draft)
        if any(draft.reader.failed for draft in group.values()):
            return False
        for draft in (each for each in group.values() if each.written.qualifier):
            _check_qualifier(scope, draft)
        error = _holds_itself(group, scope.flat) or _grows(group)
    if error:
        scope.report(error)
    return error is None


def _check_qualifier(scope: Scope, draft: _Draft) -> None:
    datatype, own = draft.datatype, draft.datatype.own_qualifier
    fields = ((each, part) for each in draft.fields for part in _held(each.term))
    above = [(f, part) for f, part in fields if part.qualifier & ~own and part is not datatype]
    for each, part in above[:1]:
        fate = "dropped" if part.qualifier & ~own & RELEVANT else "copied"
        scope.report(
            Diagnostic(
                "resource/qualifier",
                f"`{datatype.name}` is declared {QUALIFIERS[own]}, but holds `{part.name}`, "
                f"which is {QUALIFIERS[part.qualifier]}",
                each.written.span,
                f"this would be {fate} with it",
                hint=f"declare it `{QUALIFIERS[datatype.qualifier]} type`, or leave that out",
            )
        )


def _function_in_a_cell(group: dict[Datatype, _Draft]) -> Diagnostic | None:
    for datatype, draft in group.items():
        is_recursive = len(group) > 1 or datatype in draft.reader.mentioned
        for each in draft.fields if datatype.labels else ():
            is_static = any(isinstance(p, Datatype) and p.is_static for p in _held(each.term))
            if is_static and (each.constructor.in_cell or is_recursive):
                from lfpl.types.higher import in_a_cell

                return in_a_cell(datatype.name, each.written.span)
    return None


def _mark_broken(scope: Scope, written: Named) -> None:
    scope.broken_types.add(written.name.text)
    if _is_datatype(written):
        scope.broken.update(constructor.name.text for constructor in written.constructors)


def _name_types(scope: Scope, declarations: Sequence[syntax.Declaration]) -> dict[str, Named]:
    named: dict[str, Named] = {}
    for written in declarations:
        if not isinstance(written, Named):
            continue
        name = written.name
        if scope.has_type(name.text):
            first = named.get(name.text)
            scope.report(defined_twice(name, first.name.span if first else None))
            _mark_broken(scope, written)
            continue
        named[name.text] = written
        if isinstance(written, syntax.AliasDecl):
            scope.aliases[name.text] = Alias(written, scope)
        else:
            params = tuple(Variable(param.text) for param in written.params)
            scope.datatypes[name.text] = made = Datatype(name.text, params, span=name.span)
            made.qualifier = made.own_qualifier = QUALIFIERS.index(
                written.qualifier or QUALIFIERS[0]
            )
    return named


def _draft(scope: Scope, written: syntax.DatatypeDecl) -> _Draft:
    datatype = scope.datatypes[written.name.text]

    def label(name: str) -> Variable:
        datatype.params += (Variable(name),)
        datatype.labels, datatype.is_static = datatype.labels + 1, True
        return datatype.params[-1]

    variables: dict[str, Term] = {param.name: param for param in datatype.params}
    return _Draft(written, datatype, TypeReader(scope, variables, label, datatype.name))


def _declare_constructors(scope: Scope, draft: _Draft) -> None:
    if error := misnamed_param(scope, draft.written):
        scope.report(error)
        draft.reader.failed = True
        return
    for written in draft.written.constructors:
        name = written.name
        first = written.fields[0] if written.fields and not written.labels[0] else None
        in_cell = isinstance(first, syntax.TypeName) and first.name == CELL.datatype.name
        error = _misnamed_constructor(scope, name, draft.datatype) or _mislabelled(written, in_cell)
        if error:
            scope.report(error)
            draft.reader.failed = True
            continue
        constructor = draft.datatype.declare(name.text, in_cell=in_cell, span=name.span)
        constructor.labels = tuple(label.text for label in written.labels if label)
        scope.constructors[name.text] = constructor
        draft.datatype.has_cell |= in_cell
        draft.unread += [(constructor, type) for type in written.fields[in_cell:]]


def _mislabelled(written: syntax.ConstructorDecl, in_cell: bool) -> Diagnostic | None:
    seen: dict[str, syntax.Name] = {}
    for label, type in zip(written.labels[in_cell:], written.fields[in_cell:], strict=True):
        if label is None and any(written.labels):
            message = f"this field of `{written.name.text}` has no label, but another has one"
            hint = "give each field but the cell a label, as in `link(<>, item: N, next: Chain)`"
            return Diagnostic("type/field", message, type.span, "no label", hint=hint)
        if label and seen.setdefault(label.text, label) is not label:
            return defined_twice(label, seen[label.text].span)
    return None


def _misnamed_constructor(scope: Scope, name: syntax.Name, owner: Datatype) -> Diagnostic | None:
    if first := scope.constructors.get(name.text):
        return defined_twice(name, first.span)
    if name.text in RESERVED:
        return defined_twice(name, None)
    if (other := scope.datatypes.get(name.text, owner)) is owner:
        return None
    return Diagnostic(
        "name/like-a-type",
        f"the constructor `{name.text}` is named like another type",
        name.span,
        "this declares a constructor",
        [Note("the type is declared here", other.span)] if other.span else [],
        f"to give a type another name, write `type alias {owner.name} = {name.text}"
        f"{'(...)' * bool(other.params)}`",
    )


def _mentioned(draft: _Draft, drafts: Mapping[Datatype, _Draft]) -> list[_Draft]:
    return [drafts[datatype] for datatype in draft.reader.mentioned if datatype in drafts]


def _held(
    term: Term, flat: Mapping[Datatype, tuple[int, ...]] | None = None
) -> Iterator[Datatype | Variable]:
    """What a value of `term` can hold: anywhere, or with `flat` outside every cell."""
    pending = [term]
    while pending:
        term = pending.pop()
        if isinstance(term, Variable):
            yield term
        elif isinstance(term, Shape):
            yield term.datatype
            positions = term.datatype.stored if flat is None else flat.get(term.datatype, ())
            pending.extend(term.args[position] for position in positions)


def _find_contents(group: dict[Datatype, _Draft], flat: dict[Datatype, tuple[int, ...]]) -> None:
    """The least `has_cell`, `qualifier`, `stored` and `flat`: what is held outside a cell."""
    users: dict[Datatype, list[_Draft]] = {datatype: [] for datatype in group}
    for draft in group.values():
        for used in _mentioned(draft, group):
            users[used.datatype].append(draft)
    pending = dict.fromkeys(group.values())
    while pending:
        draft, _ = pending.popitem()
        datatype = draft.datatype
        before = datatype.has_cell, datatype.stored, flat.get(datatype, ()), datatype.qualifier
        held = {part for each in draft.fields for part in _held(each.term)}
        unboxed = [each.term for each in draft.fields if not each.constructor.in_cell]
        outside = {part for term in unboxed for part in _held(term, flat)}
        datatype.has_cell |= any(isinstance(part, Datatype) and part.has_cell for part in held)
        for part in held:
            datatype.qualifier |= part.qualifier
        datatype.stored = tuple(i for i, param in enumerate(datatype.params) if param in held)
        flat[datatype] = tuple(i for i, param in enumerate(datatype.params) if param in outside)
        if before != (datatype.has_cell, datatype.stored, flat[datatype], datatype.qualifier):
            pending.update(dict.fromkeys(users[datatype]))


def _settle_fields(draft: _Draft) -> None:
    types: dict[Constructor, list[Applied | Variable]] = {}
    for each in draft.fields:
        types.setdefault(each.constructor, []).append(draft.reader.settle(each.term, each.written))
    for constructor, fields in types.items():
        constructor.fields = tuple(fields)


def _holds_itself(
    group: dict[Datatype, _Draft], flat: Mapping[Datatype, tuple[int, ...]]
) -> Diagnostic | None:
    inside = {
        datatype: {
            part: each
            for each in reversed(draft.fields)
            if not each.constructor.in_cell
            for part in _held(each.term, flat)
            if isinstance(part, Datatype) and part in group
        }
        for datatype, draft in group.items()
    }
    for cycle in recursive_groups(inside, inside.__getitem__):
        members = set(cycle)
        links = [
            (outer, inner, each)
            for outer in cycle
            for inner, each in inside[outer].items()
            if inner in members
        ]
        if links:
            outer, _, first = links[0]
            name = first.constructor.name
            return Diagnostic(
                "type/holds-itself",
                f"`{outer.name}` contains itself with no cell in between",
                first.written.span,
                f"`{name}` lives in no cell, so its size would have no end",
                [
                    Note(f"`{a.name}` holds `{b.name}` here", f.written.span)
                    for a, b, f in links[1:6]
                ],
                f"make `<>` the constructor's first field: `{name}(<>, ...)`",
            )
    return None


def _grows(group: dict[Datatype, _Draft]) -> Diagnostic | None:
    found = find_growth(
        [
            ((constructor, part), param, arg)
            for datatype in group
            for constructor in datatype.constructors
            for type in constructor.fields
            for part in parts(type)
            if isinstance(part, Applied) and part.datatype in group
            for param, arg in zip(part.datatype.params, part.args, strict=True)
        ]
    )
    if found is None:
        return None
    (constructor, use), param, arg = found
    assert constructor.span
    return Diagnostic(
        "type/ever-larger",
        f"`{use.datatype.name}` recurs at ever larger types",
        constructor.span,
        f"holds `{use}`, where `{param}` has grown to `{arg}`",
        hint="a recursive type must pass its parameters on as they are, not inside another type",
    )
