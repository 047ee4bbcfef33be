"""Parsing a string, and showing a tree with every grouping explicit."""

from itertools import pairwise

from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.modules.arms import attach
from lfpl.modules.assemble import assemble
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.parse.decode import from_text
from lfpl.parse.outline import Outline
from lfpl.parse.parser import parse_file


def parsed(text):
    """Its imports are not read, so they need not exist."""
    result = parse_file(from_text(text, "test.lfpl"))
    if result.errors:
        raise CompileError(result.errors)
    coverage = Coverage(result.file.declarations)
    for matches in result.matches.values():
        attach(matches, coverage)
    return result.file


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
        case dict():
            return outline([[word, node[word]] for word in sorted(node)])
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


def owners(file):
    """Each comment with its relation to a declaration, and then what each shows on hover."""
    text, spans = file.source.text, [each.span for each in file.declarations]
    found = []
    for comment in file.comments:
        index = sum(span.start < comment.start for span in spans) - 1
        if index < 0 or comment.start < spans[index].end:
            relation = "inside"
        else:
            edges = [spans[index], *(c for c in file.comments if c.start >= spans[index].end)]
            steps = pairwise(edges[: edges.index(comment) + 1])
            below = any("\n" in text[first.end : second.start] for first, second in steps)
            relation = "below" if below else "beside"
        found.append((comment.text, relation, index))
    return found, [item.comment for item in Outline(file.source).items]
