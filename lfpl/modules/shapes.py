"""Takes a pattern and gives its shape: the tests that it makes, with no variables and no cells."""

from __future__ import annotations

from collections.abc import Sequence

from lfpl.parse import syntax
from lfpl.walk import Walk, walk


class Tag:
    """A constructor. `family` lists all those of its type, and is empty if they are countless."""

    __slots__ = ("arity", "family", "in_cell", "name")

    def __init__(self, name: str, arity: int, in_cell: bool, family: list[Tag]) -> None:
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
_COUNTLESS: list[Tag] = []


def constructors(declarations: Sequence[syntax.Declaration]) -> dict[str, Tag]:
    """The constructors in scope, by name."""
    tags = [NIL, CONS]
    defined = set()
    for declaration in declarations:
        if not isinstance(declaration, syntax.SignatureDecl):
            defined.add(declaration.name.text)
        if isinstance(declaration, syntax.DatatypeDecl):
            tags += _family(*map(_describe, declaration.constructors))
    if defined.union(tag.name for tag in tags).isdisjoint(("T", "leaf", "node")):
        tags += _TREE
    return {tag.name: tag for tag in tags}


def _describe(constructor: syntax.ConstructorDecl) -> tuple[str, int, bool]:
    match constructor.fields:
        case [syntax.TypeName(name="<>"), *others]:
            return constructor.name.text, len(others), True
        case fields:
            return constructor.name.text, len(fields), False


class Shaper:
    """Shapes the patterns of one match. What is ill-typed gets some shape all the same."""

    def __init__(self, tags: dict[str, Tag]) -> None:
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
        args: list[syntax.Pattern] = []
        match pattern:
            case syntax.Name(text=name):
                if name == "_" or name not in self.tags:
                    return None
                tag = self.tags[name]
            case syntax.Integer(value=value):
                tag = self._literal(str(value))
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
            fields[index] = yield self._shape(arg)
        self.tests += 1
        return tag, fields

    def _literal(self, text: str) -> Tag:
        return self.literals.setdefault(text, Tag(text, 0, False, _COUNTLESS))
