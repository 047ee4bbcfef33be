"""Takes a pattern and gives its shape: the tests that it makes, with no variables and no cells."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from lfpl.parse import syntax
from lfpl.record import record
from lfpl.walk import Walk, walk


class Tag:
    """A constructor. `family` lists all those of its type, and is empty if they are countless."""

    __slots__ = ("arity", "family", "in_cell", "labels", "name")

    def __init__(self, name: str, arity: int, in_cell: bool, family: list[Tag]) -> None:
        self.labels: list[str | None] = []
        self.name = name
        self.arity = arity
        self.in_cell = in_cell
        self.family = family


# None matches anything.
Shape = tuple[Tag, list["Shape"]] | None


def _family(*constructors: tuple[str, int, bool]) -> list[Tag]:
    family: list[Tag] = []
    family += [Tag(*constructor, family) for constructor in constructors]
    return family


NIL, CONS = _family(("nil", 0, False), ("cons", 2, True))
_TREE = _family(("leaf", 1, True), ("node", 3, True))
_PAIRS = {operator: _family((operator, 2, False))[0] for operator in ("**", "&")}
UNIT = _family(("()", 0, False))[0]
FALSE, TRUE = _family(("false", 0, False), ("true", 1, False))
_COUNTLESS: list[Tag] = []


@record
class Imported:
    """Another module's datatype, and the ways to write each of its constructors."""

    datatype: syntax.DatatypeDecl
    spellings: list[list[str]]


def constructors(
    declarations: Sequence[syntax.Declaration],
    imported: Sequence[Imported],
    listed: Collection[str],
) -> dict[str, Tag]:
    """The constructors in scope, by name."""
    tags = {tag.name: tag for tag in (NIL, CONS)}
    for each in imported:
        for tag, spellings in zip(_declared(each.datatype), each.spellings, strict=True):
            tag.name = spellings[0] if spellings else "_"
            tags |= dict.fromkeys(spellings, tag)
    defined = set(listed)
    for declaration in declarations:
        if not isinstance(declaration, syntax.SignatureDecl | syntax.ImportDecl):
            defined.add(declaration.name.text)
        if isinstance(declaration, syntax.DatatypeDecl):
            tags |= {tag.name: tag for tag in _declared(declaration)}
    if defined.union(tags).isdisjoint(("T", "leaf", "node")):
        tags |= {tag.name: tag for tag in _TREE}
    return tags


def _declared(datatype: syntax.DatatypeDecl) -> list[Tag]:
    family: list[Tag] = []
    for each in datatype.constructors:
        first = each.fields[0] if each.fields else None
        in_cell = isinstance(first, syntax.TypeName) and first.name == "<>" and not each.labels[0]
        family.append(tag := Tag(each.name.text, len(each.fields) - in_cell, in_cell, family))
        tag.labels = [label.text if label else None for label in each.labels[in_cell:]]
    return family


class Shaper:
    """Shapes the patterns of one match. What is ill-typed gets some shape all the same.

    With `truths`, a number is either zero or else holds its value, so that `true` is one test.
    """

    def __init__(self, tags: dict[str, Tag], truths: bool = False) -> None:
        self.truths = truths
        self.tags = tags
        self.literals: dict[str, Tag] = {}
        self.tests = 0
        self.size = 0

    def shape(self, pattern: syntax.Pattern) -> tuple[Shape, int]:
        """The shape, and how many tests it makes."""
        self.tests = 0
        return walk(self._shape(pattern)), self.tests

    def _shape(self, pattern: syntax.Pattern) -> Walk[Shape]:
        self.size += 1
        args: Sequence[syntax.Pattern | None] = []
        match pattern:
            case syntax.Name(text=name):
                if name == "_" or name not in self.tags:
                    return None
                tag = self.tags[name]
            case syntax.Integer(value=value):
                tag = self._literal(str(value))
                if self.truths:
                    self.tests += 1 + bool(value)
                    return (TRUE, [(tag, [])]) if value else (FALSE, [])
            case syntax.Real(text=text):
                # As `==` has it, `1.0` is `1` and `-0.0` is `0`.
                real = float(text)
                tag = self._literal(str(int(real) if real.is_integer() else real))
            case syntax.Text(value=contents):
                tag = self._literal(f'"{contents.hex()}"')
            case syntax.Boolean(value=value):
                tag = TRUE if value else FALSE
            case syntax.Nothing():
                tag = UNIT
            case syntax.AsPattern() | syntax.TypedPattern() | syntax.Guarded():
                inner: Shape = yield self._shape(pattern.pattern)
                return inner
            case syntax.OrPattern():
                first: Shape = yield self._shape(pattern.choices[0])
                return first
            case syntax.ConsPattern():
                tag, args = CONS, [pattern.head, pattern.tail]
            case syntax.RecordPattern(name=syntax.Name(text=name)):
                tag = self.tags.get(name) or self._literal(name)
                given = {field.label.text: field.pattern for field in pattern.fields}
                args = [given.get(label or "") for label in tag.labels] if given else pattern.args
            case syntax.ConstructorPattern(name=syntax.Name(text=name), args=args):
                tag = self.tags.get(name) or self._literal(name)
                if tag.in_cell and len(args) > tag.arity:
                    args = args[1:]
            case syntax.PairPattern(operator=operator, left=left, right=right):
                tag, args = _PAIRS[operator], [left, right]
            case syntax.ListPattern(items=items):
                shape: Shape = (NIL, [])
                for item in reversed(items):
                    shape = (CONS, [(yield self._shape(item)), shape])
                self.tests += len(items) + 1
                return shape
        fields: list[Shape] = [None] * tag.arity
        for index, arg in enumerate(args[: tag.arity]):
            fields[index] = (yield self._shape(arg)) if arg else None
        self.tests += 1
        return tag, fields

    def _literal(self, text: str) -> Tag:
        return self.literals.setdefault(text, Tag(text, 0, False, _COUNTLESS))
