"""The reader of the value notation: takes text, and gives a Python value that is not yet checked.

It is apart from the parser of programs, which is too slow for data.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from lfpl.boundary.fields import FloatName
from lfpl.boundary.misfits import AS_TEXT, MOST_DIGITS, Malformed, Misfit, wrong_fields
from lfpl.core.builtins import BYTES, CONS, LIST, NIL
from lfpl.core.types import Constructor, Type, Variable
from lfpl.diagnostics.source import Source, Span
from lfpl.parse.lexer import plain_name
from lfpl.parse.lexicon import INVISIBLE_SPACES
from lfpl.values.arrays import ArrayList
from lfpl.values.data import DIAMOND, Data

_SPACE = rf"[\s{INVISIBLE_SPACES}]*+"
_WORD = rf"[^\s{INVISIBLE_SPACES},()\[\]*⊗<>◇⋄◊♢;|]"
_TOKEN = re.compile(
    rf"""{_SPACE}(?:
      (?P<integer>[-−]?[0-9]++(?!{_WORD})) | (?P<comma>,) | (?P<closer>[)\]]|\|\])
    | (?P<call>[^\W\d]{_WORD}*+){_SPACE}\( | (?P<name>[^\W\d]{_WORD}*+) | (?P<opener>\[\||[(\[])
    | (?P<tensor>\*\*|⊗) | (?P<cell><>|[◇⋄◊♢])
    | (?P<text>"(?:[^"\\\n]++|\\.)*+") | (?P<character>'(?:[^'\\\n]++|\\.)*+')
    | (?P<end>\Z) | (?P<other>{_WORD}++|.))""",
    re.VERBOSE,
)
# Integers are most of any large input, so this takes thousands at a time.
_LISTED = re.compile(r"(?:[ \t\n]*+-?[0-9]{1,19}+,){1,4096}+")
# From one comma to the next, in a tree of constructors and integers as `lfpl` prints it.
_STRETCH = re.compile(
    r"\s*+((?:[A-Za-z_]\w*+\()*+)(?:(-?[0-9]{1,18}+)|([A-Za-z_]\w*+))(\)*+)\s*+(,|\Z)", re.ASCII
)
_BEGINNINGS = "integer", "call", "name", "opener", "cell", "text", "character"
_CLOSERS = {"[": "]", "[|": "|]"}
_FLOAT_NAMES = "inf", "nan"
# No value has been read yet. `None` is one.
_AWAITED = object()

# What is not closed yet: a bracket, `**` or a constructor's name; where it starts; its parts.
Open = tuple[str, int, list[Any]]


class Reader:
    """Reads one argument, and adds the `id` of each `(a, b)` in it to `with_pairs`."""

    def __init__(
        self, source: Source, constructors: Mapping[str, Constructor], with_pairs: set[int]
    ) -> None:
        self.source = source
        self.constructors = constructors
        self.with_pairs = with_pairs
        # Where each part starts, with a part after its own parts.
        self.starts = array("q")
        # Lists that `cons` adds to are kept back to front until the end.
        self.backwards: dict[int, list[Any]] = {}
        # The quick ways note no places, so the text is read again without them to find one.
        self.is_quick = True

    def read(self, type: Type, tell: Callable[[str], None]) -> Any:
        """The value. `type` only says whether the text may be a column."""
        if self.is_column(type):
            return self.read_column(type, tell)
        try:
            return (self.token(0).lastgroup == "call" and self.read_tree()) or self.read_value()
        except Malformed as error:
            if type is BYTES and self.token(0).lastgroup != "opener":
                error.misfit.hint = error.misfit.hint or f"a value of this type is {AS_TEXT}"
            if isinstance(type, Variable):
                remarks: list[str] = []
                with suppress(Malformed):
                    if len(numbers := self.read_column(type, remarks.append)) > 1:
                        for remark in remarks:
                            tell(remark)
                        return numbers
            raise

    def is_column(self, type: Type) -> bool:
        """Whether the text is for column.py: a list that has no brackets."""
        first = self.token(0)
        if isinstance(type, Variable):
            second = self.token(first.end()).lastgroup
            return first.lastgroup == "integer" and second in ("integer", "comma")
        # The shell takes the quotes from "123", which must not become one byte.
        if not (type.datatype is LIST or type.is_array) or type is BYTES:
            return False
        if first.lastgroup == "end":
            return True
        is_text = first.lastgroup == "text" and self.token(first.end()).lastgroup == "end"
        if is_text and type.is_array and isinstance(type.args[0], Variable):
            return False
        inner = first
        while inner["opener"] == "(":
            inner = self.token(inner.end())
        if inner["opener"] or (inner["call"] or inner["name"]) in (NIL.name, CONS.name):
            return False
        # A title or a first cell can look like the start of a value of some other type.
        is_one_line = "\n" not in self.source.text.strip()
        if is_one_line and first.lastgroup in ("opener", "call", "cell"):
            return False
        return isinstance(type.args[0], Variable) or type.args[0].scalar is not None

    def read_column(self, type: Type, tell: Callable[[str], None]) -> Sequence[float]:
        from lfpl.boundary.column import read_column  # Its patterns take time to compile.

        if isinstance(type, Variable):
            return read_column(self.source, type, False, tell)
        return read_column(self.source, type.args[0], type.is_array, tell)

    def read_tree(self) -> Data | None:
        """A quick way for large trees, which notes no places. None for any other text."""
        text, next_stretch = self.source.text, _STRETCH.match
        known = {name: name for name, c in self.constructors.items() if c.datatype is not LIST}
        for name in _FLOAT_NAMES:
            known.pop(name, None)
        # The unclosed constructors, and where in `parts` the fields of each begin.
        names: list[str] = []
        firsts = array("q")
        parts: list[Any] = []
        at, comma = 0, ","
        try:
            while comma and (stretch := next_stretch(text, at)):
                openers, number, name, closers, comma = stretch.groups()
                at = stretch.end()
                for opener in openers.split("(")[:-1]:
                    names.append(known[opener])
                    firsts.append(len(parts))
                parts.append(int(number) if number else Data(known[name]))
                for _ in closers:
                    first = firsts.pop()
                    parts[first:] = [Data(names.pop(), *parts[first:])]
        except LookupError:
            return None
        return parts[0] if len(parts) == 1 and not names and not comma else None

    def read_value(self) -> Any:
        text, next_token, note_start = self.source.text, _TOKEN.match, self.starts.append
        unclosed: list[Open] = []
        value: Any = _AWAITED  # The value that was just read, which begins at `start`.
        at = start = 0
        while True:
            token: Any = next_token(text, at)
            kind, at = token.lastgroup, token.end()
            if value is _AWAITED and kind != "closer":
                start = token.start(kind)
                if kind == "integer":
                    value = self.integer(token)
                elif kind in ("call", "opener"):
                    unclosed.append((token[kind], start, []))
                    if token[kind] in _CLOSERS:
                        at = self.take_run(at, unclosed[-1][2])
                    continue
                elif kind == "name":
                    value = self.construct(token[kind], start, [])
                elif kind == "cell":
                    value = DIAMOND
                elif (value := self.literal(token)) is None:
                    raise self.unexpected(token, "a value", unclosed)
                note_start(start)
                continue
            if kind == "tensor":
                unclosed.append(("**", start, [value]))
                value = _AWAITED
                continue
            while value is not _AWAITED and unclosed and unclosed[-1][0] == "**":
                _, start, (left,) = unclosed.pop()
                value = (left, value)
                note_start(start)
            if not unclosed:
                if kind != "end":
                    raise self.unexpected(token, "a value" if value is _AWAITED else "nothing more")
                for items in self.backwards.values():
                    items.reverse()
                return value
            opener, start, parts = unclosed[-1]
            closer = _CLOSERS.get(opener, ")")
            if value is not _AWAITED:
                parts.append(value)
            elif opener == "**" or (opener == "(" and not parts and token[kind] != closer):
                raise self.unexpected(token, "a value")
            if kind == "comma":
                at = self.take_run(at, parts) if opener in _CLOSERS else at
                value = _AWAITED
            elif token[kind] == closer:
                value = self.close(*unclosed.pop())
            else:
                raise self.unexpected(token, f"`,` or `{closer}`", unclosed)

    def close(self, opener: str, start: int, parts: list[Any]) -> Any:
        value: Any
        if opener != "(":
            if opener in _CLOSERS:
                value = parts if opener == "[" else ArrayList(parts)
            else:
                value = self.construct(opener, start, parts)
            self.starts.append(start)
            return value
        if not parts:
            self.starts.append(start)
            return None
        value = parts.pop()
        for side in reversed(parts):
            value = (side, value)
            self.with_pairs.add(id(value))
            self.starts.append(start)
        return value

    def construct(self, name: str, start: int, fields: list[Any]) -> Any:
        if not name.isascii():
            name = plain_name(name)
        constructor = self.constructors.get(name)
        if constructor is None and name in ("true", "false") and not fields:
            return int(name == "true")
        if name in _FLOAT_NAMES and not fields:
            return FloatName(name) if constructor else float(name)
        if constructor is not NIL and constructor is not CONS:
            return Data(constructor.name if constructor else name, *fields)
        wanted = len(constructor.fields)
        if len(fields) != wanted:
            has_cell = len(fields) == 3 and fields[0] is DIAMOND
            raise Malformed(wrong_fields(name, wanted, len(fields), has_cell), self.span(start))
        if constructor is NIL:
            return []
        head, tail = fields
        tail_start = self.starts.pop()
        if tail.__class__ is not list:
            misfit = Misfit("type", "the second field of `cons` must be a list")
            raise Malformed(misfit, self.span(tail_start))
        if id(tail) not in self.backwards:
            self.backwards[id(tail)] = tail
            tail.reverse()
        tail.append(head)
        return tail

    def integer(self, token: re.Match[str]) -> int:
        text = token["integer"]
        if len(text) < 19 and text[0] != "−":
            return int(text)
        size = int(text.lstrip("-−0")[:MOST_DIGITS] or "0")
        return -size if text[0] in "-−" else size

    def literal(self, token: re.Match[str]) -> float | bytes | None:
        """The value of any literal but a plain integer."""
        from lfpl.boundary import literals  # Its patterns take time to compile.

        return literals.value(self.span(token.start()))

    def take_run(self, at: int, numbers: list[int]) -> int:
        """Add the plain integers from `at` on to `numbers`, and give the place after them."""
        while self.is_quick and (run := _LISTED.match(self.source.text, at)):
            numbers += map(int, run[0].replace(",", " ").split())
            at = run.end()
        return at

    def token(self, at: int) -> re.Match[str]:
        token = _TOKEN.match(self.source.text, at)
        assert token is not None
        return token

    def span(self, at: int) -> Span:
        token = self.token(at)
        return Span(self.source, *token.span(token.lastgroup or 0))

    def locate(self, value: object, path: Sequence[tuple[object, int]]) -> Span:
        """The first token of the part of `value` that `path` leads to."""
        self.is_quick = False
        self.starts, self.backwards = array("q"), {}
        self.read_value()
        pending: list[object] = []
        for outer, position in path:
            pending += _parts(outer)[:position]
            value = _parts(outer)[position]
        pending.append(value)
        count = 0
        while pending:
            count += 1
            pending += _parts(pending.pop())
        return self.span(self.starts[count - 1])

    def unexpected(
        self, token: re.Match[str], wanted: str, unclosed: Sequence[Open] = ()
    ) -> Malformed:
        span = self.span(token.start())
        found, hint = f"`{span.excerpt()}`", ""
        if token.lastgroup == "end":
            found = "the end of the text"
            span = Span(self.source, token.start(), token.start())
            if unclosed and unclosed[-1][0] != "**":
                opener, start, _ = unclosed[-1]
                line, column = self.source.position(start)
                bracket = opener if opener in ("[", "[|", "(") else f"{opener}("
                hint = f"the `{bracket}` at line {line}, column {column} is not closed"
        elif not span.text.isprintable():
            found = ascii(span.text[:20])
        elif re.fullmatch(r"[-−]?(\.[0-9]+|[0-9]+\.)", span.text):
            hint = "write a digit on each side of the point"
        elif token.lastgroup == "other" and span.text.startswith('"'):
            hint = "the text is not closed on this line: a line end is written `\\n`"
        elif span.text == ";" or (wanted.startswith("`,`") and token.lastgroup in _BEGINNINGS):
            hint = "put `,` between elements"
        elif token.lastgroup == "other" and re.fullmatch(r"[0-9]+[-+/%].*", span.text):
            hint = "an argument is a plain value: `lfpl run -e` evaluates an expression"
        elif token.lastgroup == "comma" and wanted == "nothing more":
            hint = "a list is written `[a, b]`, and a pair `(a, b)` or `a ** b`"
        return Malformed(Misfit("syntax", f"expected {wanted}, found {found}", hint), span)


def _parts(value: object) -> Sequence[object]:
    if isinstance(value, Data):
        return value.fields
    return value if isinstance(value, list | tuple) else ()
