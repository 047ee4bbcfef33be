"""Takes a syntax tree and gives its source, in one style at 100 columns.

Spans only place comments, so a tree that a pass has made prints as well as one that was parsed.
Comments are kept if the tree is the one that was parsed from its source.
"""

from lfpl.parse import syntax
from lfpl.parse.format.comments import comments_by_gap
from lfpl.parse.format.control import Control, Covers
from lfpl.parse.format.layout import Page
from lfpl.parse.format.levels import FieldType, Level
from lfpl.parse.format.phrases import Edge
from lfpl.walk import Walk, walk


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


class _SourcePrinter(Control):
    def declaration(self, declaration: syntax.Declaration, enclosed: bool) -> Walk[None]:
        """If `enclosed`, its last part gets parentheses, which hold a comment inside it."""
        out = self.out
        out.open()
        match declaration:
            case syntax.Definition(name=name, params=params, body=body):
                out.token("def", after=" ")
                marked = [
                    syntax.MutArgument(param.span, param) if at in declaration.mutable else param
                    for at, param in enumerate(params)
                ]
                yield self.applied(name.text, marked)
                out.token("=", before=" ")
                if enclosed:
                    out.text(" ")
                    yield self.enclosed(body)
                else:
                    yield self.body(body, Edge.FREE, below=isinstance(body, syntax.Let))
            case syntax.DatatypeDecl(name=name, params=params, constructors=constructors):
                if declaration.qualifier:
                    out.token(declaration.qualifier, after=" ")
                out.token("type", after=" ")
                yield self.applied(name.text, params, bare=True)
                out.token("=", before=" ")
                out.open(2)
                for index, constructor in enumerate(constructors):
                    out.line(" | " if index else " ", prefix="| ")
                    labelled = zip(constructor.labels, constructor.fields, strict=True)
                    fields = [FieldType(label, type) if label else type for label, type in labelled]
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
                    yield self.body(type, Edge.FREE)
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
        # The types stay on one line if they can, when the promises get a line each.
        out.open(2)
        if signature.promises:
            out.open()
        for index, param in enumerate(signature.params):
            out.text("," if index else "")
            out.line()
            if param.is_mut:
                out.token("mut", after=" ")
            yield self.operand(param.type, Level.ATOM if param.aspect else Level.LOOSEST)
            if param.aspect:
                out.token(f"^{param.aspect}")
        out.line()
        out.token("->", after=" ")
        yield self.enclosed(signature.result) if enclosed else self.node(signature.result)
        if signature.tangled:
            out.token("tangled", before=" ")
        if signature.allocates:
            out.token("allocates", before=" ")
        if signature.cells:
            out.token("<=", before=" ", after=" ")
            yield self.operand(signature.cells, Level.SUM)
        if signature.impure:
            out.token("impure", before=" ")
        if signature.promises:
            out.close()
        clauses = {"heapfree": signature.heapfree, "ordered": signature.ordered, **signature.kinds}
        written = sorted(
            (each for each in clauses.items() if each[1]), key=lambda c: c[1][0].span.start
        )
        start = written[0][1][0].span.start if written else signature.span.end
        early = [each for each in signature.promises if each.span.start < start]
        yield self.promises(early)
        for index, (word, variables) in enumerate(written):
            out.text("," if index else "")
            if index:
                out.line_if_full()
            else:
                out.line()
                out.token("where", after=" ")
            yield self.applied(word, variables)
        yield self.promises(signature.promises[len(early) :])
        out.close()

    def promises(self, promises: list[syntax.Promise]) -> Walk[None]:
        for each in promises:
            self.out.line()
            self.out.token(each.word, after=" " * bool(each.value))
            if each.value:
                yield self.operand(each.value, Level.OR)
