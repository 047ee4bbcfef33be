"""Takes a syntax tree and gives its source, in one style at 100 columns.

Spans only place comments, so a tree that a pass has made prints as well as one that was parsed.
Comments are kept if the tree is the one that was parsed from its source.
"""

from collections.abc import Callable, Sequence
from enum import Enum, auto

from lfpl.diagnostics.errors import CompileError
from lfpl.parse import syntax
from lfpl.parse.comments import comments_by_gap
from lfpl.parse.grammar import CLAUSES, COMPARISONS
from lfpl.parse.layout import Page
from lfpl.parse.syntax import Expr, Pattern, TypeExpr
from lfpl.parse.text import unescaped
from lfpl.record import record
from lfpl.walk import Walk, walk


@record
class _FieldType:
    label: syntax.Name
    type: TypeExpr


@record
class _Dots:
    """`..base` in a record, or `..` in its pattern."""

    base: Expr | None


Node = Expr | Pattern | TypeExpr | syntax.FieldValue | syntax.FieldPattern | _FieldType | _Dots
# Whether these patterns match every value, which is where a match ends. It may raise CompileError.
Covers = Callable[[Sequence[Pattern]], bool]

# `let`, `if`, `match` and `fn` are loosest, so as operands they always get parentheses.
_LOOSEST, _PAIR, _NOT, _COMPARISON, _CONS, _AS, _NEGATIVE, _ATOM = 0, 1, 4, 5, 6, 7, 9, 10
_LEVELS = {"||": 2, "&&": 3, "+": 7, "-": 7, "*": 8, "/": 8, "%": 8}
_LEVELS |= dict.fromkeys(COMPARISONS, _COMPARISON)
_ESCAPES = {"\n": r"\n", "\r": r"\r", "\t": r"\t", "\0": r"\0", "\\": r"\\", '"': r"\""}


class _Edge(Enum):
    """Where an expression ends, which settles whether a match there needs parentheses."""

    FREE = auto()
    LAST_ARM = auto()
    BEFORE_AN_ARM = auto()
    IN_A_MATCH_THAT_ENDS_EARLY = auto()


def format_file(file: syntax.File, covers: Covers) -> str:
    comments = comments_by_gap(file) if file.comments else {}
    out = Page(comments)
    printer = _SourcePrinter(out, covers)
    previous = None
    for declaration in file.declarations:
        out.between_declarations(blank=not _belong_together(previous, declaration))
        span = declaration.span
        enclosed = out.needs_parenthesis(span.start, span.end)
        enclosed = enclosed and not _ends_in_parenthesis(declaration, covers)
        walk(printer.declaration(declaration, enclosed))
        previous = declaration
    out.between_declarations(blank=False)
    text = out.render().strip("\n")
    return text + "\n" if text else ""


def _ends_in_parenthesis(declaration: syntax.Declaration, covers: Covers) -> bool:
    draft = Page({})
    walk(_SourcePrinter(draft, covers).declaration(declaration, enclosed=False))
    return draft.ends_in_parenthesis


def _belong_together(first: syntax.Declaration | None, second: syntax.Declaration) -> bool:
    if isinstance(first, syntax.ImportDecl):
        return isinstance(second, syntax.ImportDecl)
    return (
        isinstance(first, syntax.SignatureDecl)
        and isinstance(second, syntax.Definition)
        and first.name.text == second.name.text
    )


def _level(node: Node) -> int:
    match node:
        case syntax.Let() | syntax.IfExpr() | syntax.MatchExpr() | syntax.Lambda():
            return _LOOSEST
        case syntax.OrPattern():
            return _LOOSEST
        case syntax.ConsExpr() | syntax.ConsPattern():
            return _CONS
        case syntax.AsPattern():
            return _AS
        case syntax.TypePair() | syntax.Pair(operator="**") | syntax.PairPattern(operator="**"):
            return _PAIR
        case syntax.Binary(operator=operator):
            return _LEVELS[operator]
        case syntax.Unary(operator=operator):
            return _NOT if operator == "not" else _NEGATIVE
    return _ATOM


def _sides(pair: syntax.Pair | syntax.PairPattern | syntax.TypePair) -> list[Node]:
    """`a`, `b` and `c` of `a ** b ** c` or of `(a, b, c)`."""
    sides: list[Node] = [pair.left]
    while isinstance(pair.right, type(pair)) and pair.right.operator == pair.operator:
        pair = pair.right
        sides.append(pair.left)
    return [*sides, pair.right]


def _literal(text: syntax.Text) -> str:
    """As it was written, if it was."""
    written = text.span.text
    if written.startswith('"') and unescaped(text.span) == text.value:
        return written
    escaped = (
        _ESCAPES.get(char, char if " " <= char <= "~" else f"\\x{ord(char):02x}")
        for char in map(chr, text.value)
    )
    return f'"{"".join(escaped)}"'


def _all_plain(nodes: Sequence[Node]) -> bool:
    """Names and numbers fill their lines. Larger things get a line each."""
    return all(isinstance(node, syntax.Name | syntax.Integer | syntax.Boolean) for node in nodes)


class _SourcePrinter:
    def __init__(self, out: Page, covers: Covers) -> None:
        self.out = out
        self.patterns_cover = covers

    def declaration(self, declaration: syntax.Declaration, enclosed: bool) -> Walk[None]:
        """If `enclosed`, its last part gets parentheses, which hold a comment inside it."""
        out = self.out
        out.open()
        match declaration:
            case syntax.Definition(name=name, params=params, body=body):
                out.token("def", after=" ")
                yield self.applied(name.text, params)
                out.token("=", before=" ")
                if enclosed:
                    out.text(" ")
                    yield self.enclosed(body)
                else:
                    yield self.body(body, _Edge.FREE, below=isinstance(body, syntax.Let))
            case syntax.DatatypeDecl(name=name, params=params, constructors=constructors):
                out.token("type", after=" ")
                yield self.applied(name.text, params, bare=True)
                out.token("=", before=" ")
                out.open(2)
                for index, constructor in enumerate(constructors):
                    out.line(" | " if index else " ", prefix="| ")
                    labelled = zip(constructor.labels, constructor.fields, strict=True)
                    fields = [
                        _FieldType(label, type) if label else type for label, type in labelled
                    ]
                    yield self.applied(constructor.name.text, fields, bare=True)
                out.close()
            case syntax.AliasDecl(name=name, params=params, type=type):
                out.token("type", after=" ")
                out.token("alias", after=" ")
                yield self.applied(name.text, params, bare=True)
                out.token("=", before=" ")
                if enclosed:
                    out.text(" ")
                    yield self.enclosed(type)
                else:
                    yield self.body(type, _Edge.FREE)
            case syntax.ImportDecl(name=name, path=path, listed=listed):
                out.token("import", after=" ")
                self.name(".".join([each.text for each in path]))
                if name is not path[-1]:
                    out.token("as", before=" ", after=" ")
                    out.token(name.text)
                if listed:
                    out.text(" ")
                    yield self.bracketed("(", listed, ")")
            case syntax.SignatureDecl():
                yield self.signature(declaration, enclosed)
        out.close()

    def signature(self, signature: syntax.SignatureDecl, enclosed: bool) -> Walk[None]:
        out = self.out
        out.token(signature.name.text)
        out.token(":", before=" ")
        out.open(2)
        for index, param in enumerate(signature.params):
            out.text("," if index else "")
            out.line()
            yield self.operand(param.type, _ATOM if param.aspect else _LOOSEST)
            if param.aspect:
                out.token(f"^{param.aspect}")
        out.line()
        out.token("->", after=" ")
        yield self.enclosed(signature.result) if enclosed else self.node(signature.result)
        if signature.tangled:
            out.token("tangled", before=" ")
        if signature.allocates:
            out.token("allocates", before=" ")
        clauses = zip(CLAUSES[:2], (signature.heapfree, signature.ordered), strict=True)
        written = sorted((each for each in clauses if each[1]), key=lambda c: c[1][0].span.start)
        for index, (word, variables) in enumerate(written):
            out.text("," if index else "")
            if index:
                out.line_if_full()
            else:
                out.line()
                out.token("where", after=" ")
            yield self.applied(word, variables)
        out.close()

    def node(self, node: Node, edge: _Edge = _Edge.FREE) -> Walk[None]:
        out = self.out
        match node:
            case syntax.Name(text=text):
                self.name(text)
            case syntax.Integer(value=value):
                out.token(str(value))
            case syntax.Boolean(value=value):
                out.token("true" if value else "false")
            case syntax.Nothing():
                out.token("()")
            case syntax.Text():
                out.token(_literal(node))
            case syntax.Apply(name=name, args=args):
                self.name(name.text)
                yield self.arguments(args)
            case syntax.ApplyValue(callee=callee, args=args):
                # `(f)(x)` calls the variable `f`, even where there is a function of that name.
                yield self.operand(callee, _ATOM + isinstance(callee, syntax.Name))
                yield self.arguments(args)
            case syntax.Select(subject=subject, label=label):
                yield self.operand(subject, _ATOM + isinstance(subject, syntax.Integer))
                out.token(".")
                out.token(label.text)
            case syntax.RecordExpr(name=name, cell=cell, base=base):
                parts = cell, base and _Dots(base), *node.fields
                yield self.applied(name.text, [part for part in parts if part])
            case syntax.RecordPattern(name=name):
                rest = [_Dots(None)] * node.has_rest
                yield self.applied(name.text, [*node.args, *node.fields, *rest])
            case _Dots(base=base):
                out.token("..")
                if base:
                    yield self.operand(base, _ATOM)
            case syntax.FieldValue(label=label, value=part):
                out.token(label.text)
                out.token(":")
                yield self.body(part, _Edge.FREE)
            case (
                syntax.FieldPattern(label=label, pattern=field)
                | _FieldType(label=label, type=field)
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
                yield self.operand(pattern, _PAIR)
                out.token(":", after=" ")
                yield self.node(type)
            case syntax.AsPattern(pattern=pattern, name=name):
                yield self.operand(pattern, _AS)
                out.token("as", before=" ", after=" ")
                out.token(name.text)
            case syntax.OrPattern():
                yield self.choices(node, outdent=0)
            case syntax.ConsExpr() | syntax.ConsPattern():
                yield self.cons(node)
            case syntax.Lambda():
                yield self.function_head(node)
                yield self.body(node.body, edge)
            case syntax.ConstructorPattern(name=name, args=patterns):
                yield self.applied(name.text, patterns, bare=True)
            case syntax.TypeName(name=text, args=types):
                yield self.applied(text, types, bare=True)
            case syntax.ListExpr():
                yield self.bracketed("[", node.items, "]")
            case syntax.ListPattern():
                # To many readers, `[a | b]` would be a head and a tail.
                yield self.bracketed("[", node.items, "]", _PAIR)
            case syntax.Pair() | syntax.PairPattern() | syntax.TypePair():
                yield self.pair(node)
            case syntax.Binary():
                yield self.binary(node)
            case syntax.Unary(operator="not", operand=operand):
                out.token("not", after=" ")
                yield self.operand(operand, _NEGATIVE)
            case syntax.Unary(operand=operand):
                out.text("-")
                # Before digits the sign would join the number, and before a sign start a comment.
                yield self.operand(operand, _ATOM + isinstance(operand, syntax.Integer))
            case syntax.MatchExpr() if not self.may_stand_bare(node, edge):
                yield self.operand(node, _ATOM)
            case _:
                out.open()
                yield self.lines(node, edge)
                out.close()

    def operand(self, node: Node, level: int) -> Walk[None]:
        if _level(node) >= level:
            yield self.node(node)
            return
        self.out.text("(")
        self.out.open(None)
        yield self.node(node)
        self.out.close_parenthesis(outdent=1)

    def enclosed(self, node: Node) -> Walk[None]:
        out = self.out
        out.text("(")
        out.open(2)
        out.line("")
        yield self.node(node)
        out.close_parenthesis(outdent=2)

    def name(self, name: str) -> None:
        first, *rest = name.split(".")
        self.out.token(first)
        for part in rest:
            self.out.token(".")
            self.out.token(part)

    def applied(self, name: str, args: Sequence[Node], bare: bool = False) -> Walk[None]:
        self.name(name)
        if args or not bare:
            yield self.bracketed("(", args, ")")

    def arguments(self, args: Sequence[Expr]) -> Walk[None]:
        """A last `fn` starts on the line of the call, and only its body goes below."""
        functions = [arg for arg in args if isinstance(arg, syntax.Lambda)]
        if not functions or functions[0] is not args[-1]:
            yield self.bracketed("(", args, ")")
            return
        out = self.out
        out.token("(")
        out.open(2)
        out.open()
        out.line("")
        if args[:-1]:
            yield self.items(args[:-1])
            out.text(",")
            out.line()
        yield self.function_head(functions[0])
        out.close()
        out.open_tail()
        yield self.after_break(functions[0].body, _Edge.FREE)
        out.close()
        out.line("", indent=-2)
        out.close()
        out.token(")")

    def function_head(self, function: syntax.Lambda) -> Walk[None]:
        self.out.token("fn")
        yield self.bracketed("(", function.params, ")", _PAIR)
        self.out.token("=>", before=" ")

    def bracketed(
        self, opener: str, items: Sequence[Node], closer: str, level: int = _LOOSEST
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

    def items(self, items: Sequence[Node], level: int = _LOOSEST) -> Walk[None]:
        line = self.out.line_if_full if _all_plain(items) else self.out.line
        for index, item in enumerate(items):
            if index:
                self.out.text(",")
                line()
            yield self.operand(item, level) if level else self.node(item)

    def typed(self, node: syntax.TypedExpr | syntax.TypeFunction) -> Walk[None]:
        """What stands in the parentheses of `(value : type)` or of `(fn(params) -> type)`."""
        if isinstance(node, syntax.TypedExpr):
            yield self.operand(node.value, _PAIR)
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
            yield self.operand(choice, _PAIR)
            out.close()
        out.close()

    def cons(self, cons: syntax.ConsExpr | syntax.ConsPattern) -> Walk[None]:
        first, rest = cons.head, list[tuple[str, Node]]()
        while isinstance(cons.tail, type(cons)):
            cons = cons.tail
            rest.append(("::", cons.head))
        # In ML, `h :: t as l` names the whole list, so here its parentheses stay.
        last = _ATOM if isinstance(cons.tail, syntax.AsPattern) else _AS
        yield self.chain(first, [*rest, ("::", cons.tail)], _AS, last)

    def pair(self, pair: syntax.Pair | syntax.PairPattern | syntax.TypePair) -> Walk[None]:
        first, *others = sides = _sides(pair)
        if _level(pair) == _PAIR:
            # `a + 1 ** b` would be right, but most languages have taught people to misread it.
            yield self.chain(first, [(pair.operator, side) for side in others], _NEGATIVE)
            return
        self.out.text("(")
        self.out.open(None)
        yield self.items(sides)
        self.out.close_parenthesis(outdent=1)

    def binary(self, binary: syntax.Binary) -> Walk[None]:
        level = _level(binary)
        first, rest = binary.left, [(binary.operator, binary.right)]
        while isinstance(first, syntax.Binary) and _level(first) == level != _COMPARISON:
            rest.append((first.operator, first.right))
            first = first.left
        yield self.chain(first, rest[::-1], level + 1)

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

    def body(self, body: Node, edge: _Edge, below: bool = False) -> Walk[None]:
        """What follows `=`, `=>`, `then` or `else`: on the same line, or else indented below."""
        out = self.out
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

    def after_break(self, body: Node, edge: _Edge) -> Walk[None]:
        self.out.line()
        # Once a match or a `let` has to start a line, it reads best with a line for each part.
        if isinstance(body, syntax.Let) or (
            isinstance(body, syntax.MatchExpr) and self.may_stand_bare(body, edge)
        ):
            yield self.lines(body, edge)
        else:
            yield self.node(body, edge)

    def lines(self, node: Node, edge: _Edge) -> Walk[None]:
        """The parts of a `let`, an `if` or a match, with breaks that belong to the open group."""
        match node:
            case syntax.Let():
                yield self.let(node, edge)
            case syntax.IfExpr():
                yield self.conditional(node, edge)
            case syntax.MatchExpr():
                yield self.match(node, edge)

    def let(self, expr: Expr, edge: _Edge) -> Walk[None]:
        out = self.out
        while isinstance(expr, syntax.Let):
            for index, binding in enumerate(expr.bindings):
                out.open()
                if index:
                    out.text("and ")
                else:
                    out.token("let", after=" ")
                yield self.operand(binding.pattern, _PAIR)
                out.token("=", before=" ")
                yield self.body(binding.value, _Edge.FREE)
                if index == len(expr.bindings) - 1:
                    out.line()
                    out.token("in")
                out.close()
                out.line()
            expr = expr.body
            if _level(expr) == _LOOSEST:
                out.force()
        yield self.node(expr, edge)

    def conditional(self, expr: Expr, edge: _Edge) -> Walk[None]:
        out = self.out
        while isinstance(expr, syntax.IfExpr):
            out.token("if", after=" ")
            yield self.subject(expr.condition)
            out.token("then", before=" ")
            yield self.body(expr.yes, _Edge.FREE, below=_level(expr.yes) == _LOOSEST)
            out.line()
            expr = expr.no
            if _level(expr) == _LOOSEST:
                out.force()
            out.token("else", after=" " if isinstance(expr, syntax.IfExpr) else "")
        yield self.body(expr, edge)

    def subject(self, expr: Expr) -> Walk[None]:
        """A condition or a scrutinee, indented clear of the lines that follow it."""
        self.out.open(2)
        yield self.operand(expr, _PAIR)
        self.out.close()

    def match(self, match: syntax.MatchExpr, edge: _Edge) -> Walk[None]:
        out = self.out
        out.token("match", after=" ")
        yield self.subject(match.scrutinee)
        out.token("with", before=" ")
        if len(match.arms) > 1 or edge is not _Edge.FREE:
            out.force()
        edges = [_Edge.BEFORE_AN_ARM] * len(match.arms)
        if edge is not _Edge.BEFORE_AN_ARM:
            edges[-1] = _Edge.LAST_ARM
        nests = any(_level(arm.body) == _LOOSEST for arm in match.arms)
        if nests and self.covers(match.arms[:-1]) is not False:
            edges = [_Edge.IN_A_MATCH_THAT_ENDS_EARLY] * len(match.arms)
        for index, arm in enumerate(match.arms):
            out.line(" | " if index else " ", prefix="| ")
            out.open(2)
            yield self.arm_pattern(arm.pattern)
            out.token("=>", before=" ")
            out.close()
            yield self.body(arm.body, edges[index])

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

    def may_stand_bare(self, match: syntax.MatchExpr, edge: _Edge) -> bool:
        """Whether the match, with no parentheses, would be read with just the arms that it has."""
        if edge is _Edge.FREE:
            return True
        if edge is _Edge.IN_A_MATCH_THAT_ENDS_EARLY or self.covers(match.arms[:-1]) is not False:
            return False
        return edge is _Edge.LAST_ARM or self.covers(match.arms) is True

    def covers(self, arms: list[syntax.MatchArm]) -> bool | None:
        """None if it is too costly to tell."""
        try:
            return self.patterns_cover([arm.pattern for arm in arms])
        except CompileError:
            return None
