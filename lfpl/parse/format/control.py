"""Prints what has a body: `fn`, `let`, `if`, matches, blocks and loops."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.format.layout import Page
from lfpl.parse.format.levels import (
    Level,
    Node,
    has_body,
    level_of,
    would_take_else,
)
from lfpl.parse.format.phrases import Edge, Phrases
from lfpl.parse.syntax import Expr, Pattern
from lfpl.walk import Walk

# Whether these patterns match every value, which is where a match ends. It may raise CompileError.
Covers = Callable[[Sequence[Pattern]], bool]


class Control(Phrases):
    def __init__(self, out: Page, covers: Covers) -> None:
        super().__init__(out)
        self.patterns_cover = covers

    def control(self, node: Node, edge: Edge) -> Walk[None]:
        out = self.out
        match node:
            case syntax.Lambda():
                yield self.function_head(node)
                yield self.body(node.body, edge)
            case syntax.BlockExpr():
                yield self.block(node)
            case syntax.While():
                out.token("while", after=" ")
                yield self.subject(node.condition)
                yield self.body(node.body, edge)
            case syntax.For():
                out.token("for", after=" ")
                yield self.operand(node.pattern, Level.PAIR)
                out.token("in", before=" ", after=" ")
                yield self.subject(node.source)
                if node.stop:
                    out.token("..")
                    yield self.subject(node.stop)
                yield self.body(node.body, edge)
            case syntax.Assignment():
                yield self.operand(node.place, Level.PAIR)
                out.token(":=", before=" ")
                yield self.body(node.value, edge)
            case syntax.Leave(word=word, value=value):
                out.token(word)
                # The `()` of a lone `return` has the span of that word.
                if value and value.span.text != word:
                    yield self.body(value, edge)
            case syntax.MatchExpr() if not self.may_stand_bare(node, edge):
                yield self.operand(node, Level.ATOM)
            case _:
                out.open()
                yield self.lines(node, edge)
                out.close()

    def block(self, block: syntax.BlockExpr, with_its_group: bool = False) -> Walk[None]:
        """It lies on one line only if it holds one statement, and that has no body."""
        out, statements = self.out, block.statements
        out.token("{")
        if statements:
            out.open(2, with_its_group)
            if (
                statements[1:]
                or isinstance(statements[0], syntax.Binding)
                or has_body(statements[0])
            ):
                out.force()
            out.line()
            yield self.statement(statements[0])
            for before, statement in pairwise(statements):
                out.text("" if isinstance(before, syntax.While | syntax.For) else ";")
                out.between_statements(_are_apart(before.span, statement.span))
                yield self.statement(statement)
            out.line_before_brace()
            out.close()
        out.token("}")

    def statement(self, statement: syntax.Binding | Expr) -> Walk[None]:
        if isinstance(statement, syntax.Binding):
            self.out.token("let", after=" ")
            yield self.binding(statement)
        else:
            yield self.node(statement)

    def binding(self, binding: syntax.Binding) -> Walk[None]:
        yield self.operand(binding.pattern, Level.PAIR)
        self.out.token("=", before=" ")
        yield self.body(binding.value, Edge.FREE)

    def arguments(self, args: Sequence[Expr]) -> Walk[None]:
        """A last `fn` starts on the line of the call, and only its body goes below."""
        functions = [arg for arg in args if isinstance(arg, syntax.Lambda)]
        if not functions or functions[0] is not args[-1]:
            yield self.bracketed("(", args, ")")
            return
        out = self.out
        body = functions[0].body
        has_block = isinstance(body, syntax.BlockExpr)
        out.token("(")
        out.open(0 if has_block else 2)
        out.open(2 if has_block else 0)
        out.line("")
        if args[:-1]:
            yield self.items(args[:-1])
            out.text(",")
            out.line()
        yield self.function_head(functions[0])
        out.close()
        out.open_tail()
        yield self.body(body, Edge.FREE) if has_block else self.after_break(body, Edge.FREE)
        out.close()
        if not has_block:
            out.line("", indent=-2)
        out.close()
        out.token(")")

    def function_head(self, function: syntax.Lambda) -> Walk[None]:
        self.out.token("fn")
        yield self.bracketed("(", function.params, ")", Level.PAIR)
        self.out.token("=>", before=" ")

    def body(self, body: Node, edge: Edge, below: bool = False) -> Walk[None]:
        out = self.out
        if isinstance(body, syntax.BlockExpr):
            out.text(" ")
            yield self.block(body)
            return
        out.open(2)
        if below:
            out.force()
        if isinstance(body, syntax.Lambda):
            out.line()
            yield self.function_head(body)
            out.close()
            out.open_tail()
            yield self.body(body.body, edge)
        else:
            yield self.after_break(body, edge)
        out.close()

    def after_break(self, body: Node, edge: Edge) -> Walk[None]:
        self.out.line()
        # Once a match or a `let` has to start a line, it reads best with a line for each part.
        if isinstance(body, syntax.Let) or (
            isinstance(body, syntax.MatchExpr) and self.may_stand_bare(body, edge)
        ):
            yield self.lines(body, edge)
        else:
            yield self.node(body, edge)

    def lines(self, node: Node, edge: Edge) -> Walk[None]:
        """The parts of a `let`, an `if` or a match, with breaks that belong to the open group."""
        match node:
            case syntax.Let():
                yield self.let(node, edge)
            case syntax.IfExpr():
                yield self.conditional(node, edge)
            case syntax.MatchExpr():
                yield self.match(node, edge)

    def let(self, expr: Expr, edge: Edge) -> Walk[None]:
        out = self.out
        while isinstance(expr, syntax.Let):
            for index, binding in enumerate(expr.bindings):
                out.open()
                if index:
                    out.text("and ")
                else:
                    out.token("let", after=" ")
                yield self.binding(binding)
                if index == len(expr.bindings) - 1:
                    out.line()
                    out.token("in")
                out.close()
                out.line()
            expr = expr.body
            if has_body(expr):
                out.force()
        yield self.node(expr, edge)

    def conditional(self, expr: Expr, edge: Edge) -> Walk[None]:
        out = self.out
        while isinstance(expr, syntax.IfExpr):
            out.token("if", after=" ")
            yield self.subject(expr.condition)
            out.token("then", before=" ")
            yes, no = expr.yes, expr.no
            if no is None:
                yield self.branch(yes, edge, below=has_body(yes))
                return
            if would_take_else(yes):
                out.text(" ")
                yield self.operand(yes, Level.ATOM)
            else:
                yield self.branch(yes, Edge.FREE, below=has_body(yes))
            if isinstance(yes, syntax.BlockExpr):
                out.text(" ")
            else:
                out.line()
            if has_body(expr := no):
                out.force()
            out.token("else", after=" " if isinstance(expr, syntax.IfExpr) else "")
        yield self.branch(expr, edge)

    def branch(self, body: Expr, edge: Edge, below: bool = False) -> Walk[None]:
        """The blocks of one `if` either all lie on its line, or none does."""
        if isinstance(body, syntax.BlockExpr):
            self.out.text(" ")
            return self.block(body, with_its_group=True)
        return self.body(body, edge, below)

    def subject(self, expr: Expr) -> Walk[None]:
        """A condition or a scrutinee, indented clear of the lines that follow it."""
        self.out.open(2)
        yield self.operand(expr, Level.PAIR)
        self.out.close()

    def match(self, match: syntax.MatchExpr, edge: Edge) -> Walk[None]:
        out = self.out
        out.token("match", after=" ")
        yield self.subject(match.scrutinee)
        out.token("with", before=" ")
        if len(match.arms) > 1 or edge is not Edge.FREE:
            out.force()
        edges = [Edge.BEFORE_AN_ARM] * len(match.arms)
        if edge is not Edge.BEFORE_AN_ARM:
            edges[-1] = Edge.LAST_ARM
        nests = any(level_of(arm.body) == Level.LOOSEST for arm in match.arms)
        if nests and self.covers(match.arms[:-1]) is not False:
            edges = [Edge.IN_A_MATCH_THAT_ENDS_EARLY] * len(match.arms)
        for index, arm in enumerate(match.arms):
            out.line(" | " if index else " ", prefix="| ")
            out.open(2)
            yield self.arm_pattern(arm.pattern)
            out.token("=>", before=" ")
            out.close()
            out.open(2 if isinstance(arm.body, syntax.BlockExpr) else 0)
            yield self.body(arm.body, edges[index])
            out.close()

    def arm_pattern(self, pattern: Pattern) -> Walk[None]:
        guard = None
        if isinstance(pattern, syntax.Guarded):
            guard, pattern = pattern.condition, pattern.pattern
        if isinstance(pattern, syntax.OrPattern):
            yield self.choices(pattern, outdent=2)
        else:
            yield self.node(pattern)
        if guard:
            self.out.open(2)
            self.out.line()
            self.out.token("when", after=" ")
            yield self.subject(guard)
            self.out.close()

    def may_stand_bare(self, match: syntax.MatchExpr, edge: Edge) -> bool:
        """Whether the match, with no parentheses, would be read with just the arms that it has."""
        if edge is Edge.FREE:
            return True
        if edge is Edge.IN_A_MATCH_THAT_ENDS_EARLY or self.covers(match.arms[:-1]) is not False:
            return False
        return edge is Edge.LAST_ARM or self.covers(match.arms) is True

    def covers(self, arms: list[syntax.MatchArm]) -> bool | None:
        """None if it is too costly to tell."""
        try:
            return self.patterns_cover([arm.pattern for arm in arms])
        except CompileError:
            return None


def _are_apart(first: Span, second: Span) -> bool:
    """Whether an empty line stands between them."""
    return bool(re.search(r"\n[^\S\n]*\n", first.source.text[first.end : second.start]))
