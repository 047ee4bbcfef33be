"""Takes a program's `type` declarations, and gives a scope with its datatypes and constructors."""

from collections.abc import Iterator, Mapping, Sequence

from lfpl.core.builtins import CELL, LIST, SCALAR_TYPES, TENSOR, TREE, WITH
from lfpl.core.primitives import RESERVED
from lfpl.core.types import Applied, Constructor, Datatype, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.parse import syntax
from lfpl.record import field, record
from lfpl.types.annotations import TypeReader
from lfpl.types.growth import find_growth, parts
from lfpl.types.scope import Scope, defined_twice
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
    fields: list[_DraftField] = field(default_factory=list)


def declare_datatypes(declarations: Sequence[syntax.Declaration]) -> Scope:
    builtin = [type.datatype for type in SCALAR_TYPES.values()]
    builtin += [CELL.datatype, LIST, *([] if _replaces_tree(declarations) else [TREE])]
    scope = Scope(
        {datatype.name: datatype for datatype in builtin},
        {each.name: each for datatype in builtin for each in datatype.constructors},
    )
    drafts = _name_datatypes(scope, declarations)
    for draft in drafts.values():
        _read_constructors(scope, draft)
    flat: dict[Datatype, tuple[int, ...]] = {TENSOR: (0, 1), WITH: (0, 1)}
    for group in recursive_groups(drafts.values(), lambda draft: _mentioned(draft, drafts)):
        members = {draft.datatype: draft for draft in group}
        _find_contents(members, flat)
        for draft in group:
            _settle_fields(draft)
        sound = not any(
            draft.reader.failed
            or any(other.name in scope.broken_types for other in draft.reader.mentioned)
            for draft in group
        )
        if sound and (error := _holds_itself(members, flat) or _grows(members)):
            scope.report(error)
            sound = False
        if not sound:
            for draft in group:
                _mark_broken(scope, draft.written)
    return scope


def _replaces_tree(declarations: Sequence[syntax.Declaration]) -> bool:
    names = set()
    for declaration in declarations:
        if not isinstance(declaration, syntax.SignatureDecl):
            names.add(declaration.name.text)
        if isinstance(declaration, syntax.DatatypeDecl):
            own = [constructor.name.text for constructor in declaration.constructors]
            # `type Forest = T(N)` is meant as an alias, and is reported as one.
            names.update(own if own != [TREE.name] else ())
    return not names.isdisjoint([TREE.name, *(each.name for each in TREE.constructors)])


def _mark_broken(scope: Scope, written: syntax.DatatypeDecl) -> None:
    scope.broken_types.add(written.name.text)
    scope.broken.update(constructor.name.text for constructor in written.constructors)


def _name_datatypes(
    scope: Scope, declarations: Sequence[syntax.Declaration]
) -> dict[Datatype, _Draft]:
    drafts = {}
    for written in declarations:
        if not isinstance(written, syntax.DatatypeDecl):
            continue
        name = written.name
        if first := scope.datatypes.get(name.text):
            scope.report(defined_twice(name, first.span))
            _mark_broken(scope, written)
            continue
        params = tuple(Variable(param.text) for param in written.params)
        datatype = scope.datatypes[name.text] = Datatype(name.text, params, span=name.span)
        drafts[datatype] = _Draft(written, datatype, TypeReader(scope, datatype))
    return drafts


def _read_constructors(scope: Scope, draft: _Draft) -> None:
    if error := _misnamed_param(scope, draft.written):
        scope.report(error)
        draft.reader.failed = True
        return
    for written in draft.written.constructors:
        name = written.name
        if error := _misnamed_constructor(scope, name, draft.datatype):
            scope.report(error)
            draft.reader.failed = True
            continue
        first = written.fields[0] if written.fields else None
        in_cell = isinstance(first, syntax.TypeName) and first.name == CELL.datatype.name
        constructor = draft.datatype.declare(name.text, in_cell=in_cell, span=name.span)
        scope.constructors[name.text] = constructor
        draft.datatype.has_cell |= in_cell
        for type in written.fields[in_cell:]:
            draft.fields.append(_DraftField(constructor, type, draft.reader.read(type)))


def _misnamed_param(scope: Scope, written: syntax.DatatypeDecl) -> Diagnostic | None:
    seen: dict[str, syntax.Name] = {}
    for param in written.params:
        if param.text in seen:
            return defined_twice(param, seen[param.text].span)
        if not scope.is_variable(param.text):
            free = next(scope.fresh_variables([each.text for each in written.params]))
            return Diagnostic(
                "name/type-variable",
                f"`{param.text}` can't be a type variable",
                param.span,
                "names a type" if param.text in scope.datatypes else "not one capital letter",
                hint=f"a type variable is one capital letter that names no type, such as `{free}`",
            )
        seen[param.text] = param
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
        f"there are no type aliases: write the type out where it is used, or wrap it in a "
        f"constructor, as in `type {owner.name} = wrap({name.text}{'(...)' * bool(other.params)})`",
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
    """The least `has_cell`, `stored` and `flat`: the parameters that are held outside a cell."""
    users: dict[Datatype, list[_Draft]] = {datatype: [] for datatype in group}
    for draft in group.values():
        for used in _mentioned(draft, group):
            users[used.datatype].append(draft)
    pending = dict.fromkeys(group.values())
    while pending:
        draft, _ = pending.popitem()
        datatype = draft.datatype
        before = datatype.has_cell, datatype.stored, flat.get(datatype, ())
        held = {part for each in draft.fields for part in _held(each.term)}
        unboxed = [each.term for each in draft.fields if not each.constructor.in_cell]
        outside = {part for term in unboxed for part in _held(term, flat)}
        datatype.has_cell |= any(isinstance(part, Datatype) and part.has_cell for part in held)
        datatype.stored = tuple(i for i, param in enumerate(datatype.params) if param in held)
        flat[datatype] = tuple(i for i, param in enumerate(datatype.params) if param in outside)
        if before != (datatype.has_cell, datatype.stored, flat[datatype]):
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
