"""Parsing a string, and showing a tree with every grouping explicit."""

from lfpl.diagnostics.source import Span
from lfpl.modules.assemble import assemble, assemble_whole
from lfpl.parse import syntax
from lfpl.parse.decode import from_text
from lfpl.parse.parser import parse_file


def parsed(text):
    return assemble_whole(from_text(text, "test.lfpl")).files[0]


def errors(text):
    return assemble([parse_file(from_text(text, "test.lfpl"))]).errors


def body(text, declarations=""):
    return parsed(f"def f() = {text}\n{declarations}").declarations[0].body


def parts(node):
    return [getattr(node, field) for field in node.__match_args__ if field != "span"]


def outline(node):
    """The tree without its spans, as a Lisp would write it."""
    match node:
        case list():
            return "[" + " ".join(map(outline, node)) + "]"
        case syntax.Name() | syntax.Integer():
            return str(parts(node)[0])
        case syntax.MatchArm() | syntax.Binding():
            return ":".join(map(outline, parts(node)))
        case syntax.Binary() | syntax.Unary() | syntax.Pair():
            return "(" + " ".join(map(outline, parts(node))) + ")"
        case object(span=Span()):
            return "(" + " ".join([type(node).__name__, *map(outline, parts(node))]) + ")"
    return str(node)


def nodes(node):
    """Every node under this one, and itself."""
    if isinstance(node, list):
        for item in node:
            yield from nodes(item)
    elif hasattr(node, "span"):
        yield node
        yield from nodes(parts(node))
