"""Takes text, places where a line may break, and groups; gives lines that fit, in linear time.

A group lies on one line if it fits there together with the text that follows it, up to the next
break. Otherwise each of its own breaks starts a line (Oppen, "Prettyprinting", 1980).

A comment goes to the first break between the same two tokens that it stood between, and keeps to
a line of its own if it had one. One with an anchor waits for that. So formatting the result finds
every comment as it was left.
"""

from __future__ import annotations

from bisect import bisect_left

from lfpl.parse.format.comments import Anchor, Comment
from lfpl.record import record

WIDTH = 100
# Past this column nesting is no longer shown, or deep source would take quadratic space.
_DEEPEST_INDENT = 60


@record
class _Group:
    """`start` and `end` are columns in a rendering with no breaks. No indent means to align."""

    indent: int | None
    start: int
    end: int = 0
    broken: bool = False
    head: _Group | None = None
    follows: bool = False


@record
class _Break:
    """Either `flat`, or a new line that is indented by `indent` more and starts with `prefix`."""

    flat: str
    indent: int = 0
    prefix: str = ""


class Page:
    def __init__(self, comments: dict[int, list[Comment]]) -> None:
        self._comments = comments
        self._enclosed = [
            gap[0].span.start
            for gap in comments.values()
            if gap[0].anchor is Anchor.LAST_PARENTHESIS
        ]
        self._tokens = 0
        self._parenthesis_gap = -1
        # None ends a group.
        self._items: list[str | _Group | _Break | None] = []
        self._column = 0
        self._last_text = ""
        self._open = [_Group(0, 0)]
        self._unmeasured: list[_Group] = []
        self._closed: _Group | None = None

    def token(self, text: str, before: str = "", after: str = "") -> None:
        """A token that `comments.py` counts, and any spaces around it."""
        self.text(before)
        if self._tokens in self._comments and self._place(self._take(*Anchor), indent=2):
            self._break(_Break("", 2))
        self._tokens += 1
        self.text(text + after)

    def text(self, text: str) -> None:
        if text:
            self._items.append(text)
            self._column += len(text)
            self._last_text = text

    def line(self, flat: str = " ", indent: int = 0, prefix: str = "") -> None:
        if self._tokens in self._comments:
            self._place(self._take(Anchor.NOTHING), indent, padded=not flat)
        self._break(_Break(flat, indent, prefix))

    def between_statements(self, blank: bool) -> None:
        """End the line. An empty line stays, on whichever side of the comments it was."""
        comments = self._take(Anchor.NOTHING)
        self._place(comments, indent=0, padded=False, spaced=True)
        for _ in range(1 + (comments[-1].lines_after > 1 if comments else blank)):
            self._break(_Break(" "))

    def line_before_brace(self) -> None:
        """A comment here keeps the indent of the statements above it."""
        self._place(self._take(Anchor.NOTHING), indent=0, padded=False, spaced=True)
        self._break(_Break(" ", -2))

    def close_parenthesis(self, outdent: int) -> None:
        """End the open group with a `)` that `comments.py` doesn't count."""
        if self._place(self._take(Anchor.LAST_PARENTHESIS), indent=0, padded=False):
            self._break(_Break("", -outdent))
        self.close()
        self.text(")")
        self._parenthesis_gap = self._tokens

    @property
    def ends_in_parenthesis(self) -> bool:
        return self._parenthesis_gap == self._tokens

    def needs_parenthesis(self, start: int, end: int) -> bool:
        """Whether the declaration between these offsets has a comment before its last `)`."""
        index = bisect_left(self._enclosed, start)
        return index < len(self._enclosed) and self._enclosed[index] < end

    def line_if_full(self) -> None:
        """A break that is taken only if the text after it does not fit."""
        self.open()
        self.line()
        self.close()

    def open(self, indent: int | None = 0, follows: bool = False) -> None:
        """If it `follows`, it breaks whenever the group around it does."""
        self._open.append(_Group(indent, self._column, follows=follows))
        self._items.append(self._open[-1])

    def open_tail(self) -> None:
        """Go on from the group just closed: indented if that broke, or else as if with no group."""
        self.open(2)
        self._open[-1].head = self._closed

    def close(self) -> None:
        self._closed = group = self._open.pop()
        self._open[-1].broken |= group.broken
        self._unmeasured.append(group)
        self._items.append(None)

    def force(self) -> None:
        """Break the open groups, whether or not they fit."""
        self._open[-1].broken = True

    def between_declarations(self, blank: bool) -> None:
        """End the line. Blank lines around comments stay, since they show where each belongs."""
        comments = self._comments.pop(self._tokens, [])
        spaces = [comment.lines_before for comment in comments]
        spaces.append(max(1, comments[-1].lines_after) if comments else 1)
        # An indented comment that touches both declarations may be about either.
        touches_both = any(comment.anchor is Anchor.INDENT for comment in comments)
        if blank and max(spaces) < 2 and not touches_both:
            spaces[spaces.index(1)] = 2
        self._measure()
        for comment, lines in zip(comments, spaces, strict=False):
            indent = "  " if comment.anchor is Anchor.INDENT else ""
            self.text(("\n" * min(lines, 2) + indent or " ") + comment.text)
        self.text("\n" * min(spaces[-1], 2))

    def render(self) -> str:
        pieces: list[str] = []
        column = 0
        frames = [(0, True)]
        for item in self._items:
            if isinstance(item, _Group) and item.head and not item.head.broken:
                frames.append(frames[-1])
            elif isinstance(item, _Group):
                indent, broken = frames[-1]
                indent = column if item.indent is None else indent + item.indent
                is_too_wide = column + item.end - item.start > WIDTH
                broken = broken and (item.broken or item.follows or is_too_wide)
                item.broken = broken
                frames.append((min(indent, _DEEPEST_INDENT), broken))
            elif item is None:
                frames.pop()
            else:
                if isinstance(item, str):
                    text = item
                elif frames[-1][1]:
                    pieces[-1] = pieces[-1].rstrip(" ")
                    text = "\n" + " " * (frames[-1][0] + item.indent) + item.prefix
                else:
                    text = item.flat
                if text:
                    pieces.append(text)
                    newline = text.rfind("\n")
                    column = column + len(text) if newline < 0 else len(text) - newline - 1
        return "".join(pieces)

    def _break(self, item: _Break) -> None:
        self._measure()
        self._items.append(item)
        self._column += len(item.flat)
        self._last_text = item.flat or self._last_text

    def _measure(self) -> None:
        for group in self._unmeasured:
            group.end = self._column
        self._unmeasured.clear()

    def _take(self, *anchors: Anchor) -> list[Comment]:
        """Remove the comments of this gap that have one of these anchors."""
        gap = self._comments.pop(self._tokens, [])
        if rest := [comment for comment in gap if comment.anchor not in anchors]:
            self._comments[self._tokens] = rest
        return [comment for comment in gap if comment.anchor in anchors]

    def _place(
        self, comments: list[Comment], indent: int, padded: bool = True, spaced: bool = False
    ) -> bool:
        """Write comments within a declaration, and tell whether the line must end after them."""
        leading = bool(comments) and self._last_text.endswith((" ", "(", "["))
        ends_line = after_line_comment = False
        for comment in comments:
            runs_to_end = comment.runs_to_end
            starts_line = comment.lines_before > 0 or after_line_comment
            ends_line |= runs_to_end or starts_line or "\n" in comment.text
            if ends_line:
                # A comment at the end of a line does not push the code before it onto two.
                self._measure()
                self.force()
            if (spaced or after_line_comment) and comment.lines_before > 1:
                # Without its blank line, it would be taken for the answer to an example above.
                self._break(_Break("", indent))
            if starts_line:
                self._break(_Break("", indent))
            elif not self._last_text.endswith(" " if runs_to_end else (" ", "(", "[")):
                self.text(" ")
            self.text(comment.text)
            after_line_comment = runs_to_end
        if leading and padded and not ends_line:
            self.text(" ")
        return ends_line
