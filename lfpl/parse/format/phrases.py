"""Prints types, patterns, and the expressions that are made of operators and brackets."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import Enum, auto

from lfpl.parse import syntax
from lfpl.parse.format.layout import Page
from lfpl.parse.format.levels import (
    Dots,
    FieldType,
    Level,
    Node,
    level_of,
)
from lfpl.parse.format.literals import spelling
from lfpl.parse.syntax import Expr
from lfpl.walk import Walk


class Edge(Enum):
    """Where an expression ends, which settles whether a match there needs parentheses."""

    FREE = auto()
    LAST_ARM = auto()
    BEFORE_AN_ARM = auto()
    IN_A_MATCH_THAT_ENDS_EARLY = auto()


def _sides(pair: syntax.Pair | syntax.PairPattern | syntax.TypePair) -> list[Node]:
    """`a`, `b` and `c` of `a ** b ** c` or of `(a, b, c)`."""
    sides: list[Node] = [pair.left]
    while isinstance(pair.right, type(pair)) and pair.right.operator == pair.operator:
        pair = pair.right
        sides.append(pair.left)
    return [*sides, pair.right]


def _all_plain(nodes: Sequence[Node]) -> bool:
    """Names and numbers fill their lines. Larger things get a line each."""
    plain = syntax.Name, syntax.Integer, syntax.Real, syntax.Boolean
    return all(isinstance(node, plain) for node in nodes)


class Phrases(ABC):
    def __init__(self, out: Page) -> None:
        self.out = out

    @abstractmethod
    def control(self, node: Node, edge: Edge) -> Walk[None]:
        """What has a body, or is a statement."""

    @abstractmethod
    def body(self, body: Node, edge: Edge, below: bool = False) -> Walk[None]:
        """What follows `=`, `=>`, `then` or `else`: on the same line, or else indented below."""

    @abstractmethod
    def arguments(self, args: Sequence[Expr]) -> Walk[None]:
        """Those of a call, with their parentheses."""

    def node(self, node: Node, edge: Edge = Edge.FREE) -> Walk[None]:
        out = self.out
        match node:
            case syntax.Name(text=text):
                self.name(text)
            case syntax.Integer() | syntax.Real() | syntax.Text():
                out.token(spelling(node))
            case syntax.Boolean(value=value):
                out.token("true" if value else "false")
            case syntax.Nothing():
                out.token("()")
            case syntax.Apply(name=name, args=args):
                self.name(name.text)
                yield self.arguments(args)
            case syntax.ApplyValue(callee=callee, args=args):
                # `(f)(x)` calls the variable `f`, even where there is a function of that name.
                yield self.operand(callee, Level.ATOM + isinstance(callee, syntax.Name))
                yield self.arguments(args)
            case syntax.Select(subject=subject, label=label):
                yield self.apart_from_a_sign(subject)
                out.token(".")
                out.token(label.text)
            case syntax.Index() | syntax.View():
                yield self.indexed(node)
            case syntax.MutArgument(place=place):
                out.token("mut", after=" ")
                yield self.node(place)
            case syntax.Conversion():
                yield self.operand(node.value, Level.CONVERSION)
                out.token("as", before=" ")
                if node.wraps:
                    out.token("%")
                out.text(" ")
                yield self.node(node.type)
            case syntax.ArrayExpr():
                yield self.bracketed("[|", node.items, "|]")
            case syntax.RecordExpr(name=name, cell=cell, base=base):
                parts = cell, base and Dots(base), *node.fields
                yield self.applied(name.text, [part for part in parts if part])
            case syntax.RecordPattern(name=name):
                rest = [Dots(None)] * node.has_rest
                yield self.applied(name.text, [*node.args, *node.fields, *rest])
            case Dots(base=base):
                out.token("..")
                if base:
                    yield self.operand(base, Level.ATOM)
            case syntax.FieldValue(label=label, value=part):
                out.token(label.text)
                out.token(":")
                yield self.body(part, Edge.FREE)
            case (
                syntax.FieldPattern(label=label, pattern=field) | FieldType(label=label, type=field)
            ):
                out.token(label.text)
                out.token(":", after=" ")
                yield self.node(field)
            case syntax.TypedExpr() | syntax.TypeFunction():
                out.text("(")
                out.open(None)
                yield self.typed(node)
                out.close_parenthesis(outdent=1)
            case syntax.TypedPattern(pattern=pattern, type=type):
                yield self.operand(pattern, Level.PAIR)
                out.token(":", after=" ")
                yield self.node(type)
            case syntax.AsPattern(pattern=pattern, name=name):
                yield self.operand(pattern, Level.AS)
                out.token("as", before=" ", after=" ")
                out.token(name.text)
            case syntax.OrPattern():
                yield self.choices(node, outdent=0)
            case syntax.ConsExpr() | syntax.ConsPattern():
                yield self.cons(node)
            case syntax.ConstructorPattern(name=name, args=patterns):
                yield self.applied(name.text, patterns, bare=True)
            case syntax.TypeName(name=text, args=types):
                yield self.applied(text, types, bare=True)
            case syntax.ListExpr():
                yield self.bracketed("[", node.items, "]")
            case syntax.ListPattern():
                # To many readers, `[a | b]` would be a head and a tail.
                yield self.bracketed("[", node.items, "]", Level.PAIR)
            case syntax.Pair() | syntax.PairPattern() | syntax.TypePair():
                yield self.pair(node)
            case syntax.Binary():
                yield self.binary(node)
            case syntax.Unary(operator="not", operand=operand):
                out.token("not", after=" ")
                yield self.operand(operand, Level.NEGATIVE)
            case syntax.Unary(operator="~~~" | "!" as sign, operand=operand):
                out.token(sign)
                yield self.operand(operand, Level.ATOM)
            case syntax.Unary(operator=words, operand=operand) if words != "-":
                yield self.applied(words, [operand])
            case syntax.Unary(operand=operand):
                out.text("-")
                yield self.apart_from_a_sign(operand)
            case _:
                yield self.control(node, edge)

    def operand(self, node: Node, level: int) -> Walk[None]:
        if level_of(node) >= level:
            yield self.node(node)
            return
        self.out.text("(")
        self.out.open(None)
        yield self.node(node)
        self.out.close_parenthesis(outdent=1)

    def apart_from_a_sign(self, expr: Expr) -> Walk[None]:
        """A number gets parentheses, or it could gain a sign, lose its own or start a comment."""
        return self.operand(expr, Level.ATOM + isinstance(expr, syntax.Integer | syntax.Real))

    def indexed(self, node: syntax.Index | syntax.View) -> Walk[None]:
        out = self.out
        yield self.apart_from_a_sign(node.subject)
        out.token("[")
        out.open(None)
        if isinstance(node, syntax.Index):
            yield self.node(node.index)
        else:
            if node.start:
                yield self.operand(node.start, Level.PAIR)
            out.token("..")
            if node.stop:
                yield self.operand(node.stop, Level.PAIR)
        out.close()
        out.token("]")

    def enclosed(self, node: Node) -> Walk[None]:
        out = self.out
        out.text("(")
        out.open(2)
        out.line("")
        yield self.node(node)
        out.close_parenthesis(outdent=2)

    def name(self, name: str) -> None:
        """`list.map`, `Bits(5)` and `linear Ref` are several tokens."""
        qualifier, _, name = name.rpartition(" ")
        if qualifier:
            self.out.token(qualifier, after=" ")
        for part in re.findall(r"[.()]|[^.()]+", name) if name != "()" else [name]:
            self.out.token(part)

    def applied(self, name: str, args: Sequence[Node], bare: bool = False) -> Walk[None]:
        self.name(name)
        if args or not bare:
            yield self.bracketed("(", args, ")")

    def bracketed(
        self, opener: str, items: Sequence[Node], closer: str, level: int = Level.LOOSEST
    ) -> Walk[None]:
        out = self.out
        out.token(opener)
        if items:
            out.open(2)
            out.line("")
            yield self.items(items, level)
            out.line("", indent=-2)
            out.close()
        out.token(closer)

    def items(self, items: Sequence[Node], level: int = Level.LOOSEST) -> Walk[None]:
        line = self.out.line_if_full if _all_plain(items) else self.out.line
        for index, item in enumerate(items):
            if index:
                self.out.text(",")
                line()
            yield self.operand(item, level) if level else self.node(item)

    def typed(self, node: syntax.TypedExpr | syntax.TypeFunction) -> Walk[None]:
        """What stands in the parentheses of `(value : type)` or of `(fn(params) -> type)`."""
        if isinstance(node, syntax.TypedExpr):
            yield self.operand(node.value, Level.PAIR)
            mark, type = ":", node.type
        else:
            yield self.applied("fn", node.params)
            mark, type = "->", node.result
        self.out.line_if_full()
        self.out.token(mark, after=" ")
        yield self.node(type)

    def choices(self, pattern: syntax.OrPattern, outdent: int) -> Walk[None]:
        out = self.out
        line = out.line_if_full if _all_plain(pattern.choices) else out.line
        out.open(-outdent)
        for index, choice in enumerate(pattern.choices):
            if index:
                line()
                out.text("| ")
            out.open(2 if index else outdent)
            yield self.operand(choice, Level.PAIR)
            out.close()
        out.close()

    def cons(self, cons: syntax.ConsExpr | syntax.ConsPattern) -> Walk[None]:
        first, rest = cons.head, list[tuple[str, Node]]()
        while isinstance(cons.tail, type(cons)):
            cons = cons.tail
            rest.append(("::", cons.head))
        # In ML, `h :: t as l` names the whole list, so here its parentheses stay.
        last = Level.ATOM if isinstance(cons.tail, syntax.AsPattern) else Level.AS
        yield self.chain(first, [*rest, ("::", cons.tail)], Level.AS, last)

    def pair(self, pair: syntax.Pair | syntax.PairPattern | syntax.TypePair) -> Walk[None]:
        first, *others = sides = _sides(pair)
        if level_of(pair) == Level.PAIR:
            # `a + 1 ** b` would be right, but most languages have taught people to misread it.
            yield self.chain(first, [(pair.operator, side) for side in others], Level.NEGATIVE)
            return
        self.out.text("(")
        self.out.open(None)
        yield self.items(sides)
        self.out.close_parenthesis(outdent=1)

    def binary(self, binary: syntax.Binary) -> Walk[None]:
        level = level_of(binary)
        first, rest = binary.left, [(binary.operator, binary.right)]
        while isinstance(first, syntax.Binary) and level_of(first) == level != Level.COMPARISON:
            if level == Level.BITS and (first.operator != binary.operator):
                break
            rest.append((first.operator, first.right))
            first = first.left
        yield self.chain(first, rest[::-1], Level.CONVERSION if level == Level.BITS else level + 1)

    def chain(
        self, first: Node, rest: Sequence[tuple[str, Node]], level: int, last: int = 0
    ) -> Walk[None]:
        """`level` is that of the operands, and `last` a higher one for the last of them."""
        out = self.out
        line = out.line_if_full if _all_plain([node for _, node in rest]) else out.line
        out.open()
        yield self.operand(first, level)
        for count, (operator, node) in enumerate(rest, 1):
            line()
            if operator == "-":
                out.text("- ")
            else:
                out.token(operator, after=" ")
            yield self.operand(node, max(level, last) if count == len(rest) else level)
        out.close()
