"""Takes lines of text, and gives the REPL's inputs: commands, expressions and declarations."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice, takewhile

from lfpl.diagnostics.source import Source
from lfpl.parse.automaton import Prefix
from lfpl.parse.lexer import tokens
from lfpl.parse.lexicon import CLAUSES, CLOSING, QUALIFIERS, Token
from lfpl.parse.outline import Item, Outline
from lfpl.parse.starts import mark_starts
from lfpl.parse.statements import marked

# A line that starts so is a mistake of its own, and must not spoil a whole input above it.
_NEVER_FOLLOWS = ("STRAY", "mut", ";", *CLOSING)


def is_command(text: str) -> bool:
    return text.lstrip().startswith(":") and not text.lstrip().startswith("::")


def is_blank(text: str) -> bool:
    return next(_code(text), None) is None


def declares(text: str) -> bool:
    kinds = [token.kind for token in islice(_code(text), 2)]
    return kinds[:1] in (["def"], ["type"], ["import"]) or kinds in (
        ["NAME", ":"],
        *([word, "type"] for word in QUALIFIERS),
    )


def is_unfinished(text: str) -> bool:
    """Whether an expression or a single declaration needs more text, and could still parse."""
    code = list(_code(text))
    if not code or _in_comment(text):
        return bool(code)
    prefix = _prefix(text)
    return prefix.viable and not prefix.takes("END")


def lacks_else(text: str) -> bool:
    """Whether it ends in an `if` to which the next line may give one."""
    return _prefix(text).takes("else")


def survives_a_blank_line(text: str) -> bool:
    """In an open block, it takes two blank lines to end the input."""
    if not text.rpartition("\n")[2].strip():
        return False
    kinds = [token.kind for token in _code(text)]
    return kinds.count("{") > kinds.count("}") and is_unfinished(text)


def _prefix(text: str) -> Prefix:
    code = marked(list(_code(text)))
    mark_starts(code)
    return Prefix("DECLARATION" if declares(text) else "EXPRESSION", code)


def awaited(text: str, known: set[str]) -> set[str]:
    """The functions and types that declarations need, and that are yet to be defined."""
    signed, used = set(), set()
    for item in Outline(Source("", text)).items:
        if item.kind == "signature":
            signed.add(item.name.text)
        used |= _needed(item)
    return (signed | (used - known)) - _defined(text)


def split(lines: Iterable[str], known: Callable[[], set[str]]) -> Iterator[str]:
    """Declarations wait for those that they need, up to the next input of another kind."""
    held = ""
    for text in _pieces(lines):
        if not declares(text):
            yield from filter(None, (held, text))
            held = ""
            continue
        if awaited(text, known()) or _defined(text) & awaited(held, known()):
            held = f"{held}\n{text}" if held else text
        else:
            yield text
        if held and not awaited(held, known()):
            yield held
            held = ""
    if held:
        yield held


def _pieces(lines: Iterable[str]) -> Iterator[str]:
    """A piece is given as soon as it is surely whole, since the next line may be long in coming."""
    text = ""
    for line in lines:
        if text and not _continues(text, line):
            if not is_blank(text):
                yield text
            text = ""
        text = f"{text}\n{line}" if text else line
        if is_command(text) or (text is line and _stands_alone(line)):
            yield text
            text = ""
    if not is_blank(text):
        yield text


def _stands_alone(line: str) -> bool:
    may_go_on = declares(line) or any(token.kind == "match" for token in _code(line))
    may_go_on = may_go_on or lacks_else(line)
    return not (may_go_on or is_blank(line) or is_unfinished(line))


def _continues(text: str, line: str) -> bool:
    if _in_comment(text):
        return True
    if not line.strip():
        return survives_a_blank_line(text)
    if is_blank(text) or is_command(line):
        return False
    if declares(line):
        # A label starts as a signature does.
        return is_unfinished(text) and _prefix(f"{text}\n{line}").viable
    if is_blank(line) or _indentation(line) > _indentation(text):
        return True
    first = next(_code(line))
    only_follows = not Prefix("EXPRESSION", [first]).viable
    return (only_follows and first.kind not in _NEVER_FOLLOWS) or is_unfinished(text)


def _indentation(text: str) -> int:
    return len(text) - len(text.lstrip())


def _in_comment(text: str) -> bool:
    return "(*" in text and any(token.kind == "UNCLOSED_COMMENT" for token in _code(text))


def _needed(item: Item) -> set[str]:
    if item.kind == "import":
        return set()
    applied, bare, labels = set[str](), set[str](), set[str]()
    for before, token, after in zip(
        [item.name, *item.rest], item.rest, [*item.rest[1:], item.name], strict=False
    ):
        if token.kind == "NAME" and "." not in (before.kind, after.kind):
            {"(": applied, ":": labels}.get(after.kind, bare).add(token.text)
    if item.kind == "def":
        # What is also named with no arguments may be a variable that holds a function.
        return applied - bare - labels
    names = applied | bare
    if item.kind != "signature":
        return names - {token.text for token in takewhile(lambda t: t.kind != "=", item.rest)}
    variables = {name for name in names if name[0].isupper() and len(name.rstrip("'123")) == 1}
    return names - variables - set(CLAUSES)


def _defined(text: str) -> set[str]:
    items = [
        item for item in Outline(Source("", text)).items if item.kind not in ("signature", "import")
    ]
    return {each.name.text for item in items for each in (item, *item.constructors())}


def _code(text: str) -> Iterator[Token]:
    return (token for token in tokens(Source("", text)) if token.kind != "COMMENT")
