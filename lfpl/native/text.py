"""Users' text in C: as an identifier, in a string and in a comment. All that comes out is ASCII."""

import re
from collections.abc import Container, Iterable
from pathlib import Path

from lfpl.ir.layout import WORD_VALUES

RUNTIME = Path(__file__).parent / "runtime"
# C11 promises 63 significant characters, and types can be very long.
LONGEST_STEM = 56

_SPELLED = {"'": "_prime", "<>": "cell", "()": " unit ", "**": "and", "&": "with"}


def runtime_file(name: str) -> str:
    return (RUNTIME / name).read_text("ascii")


def identifier(text: str) -> str:
    """`L(N ** größe')` gives `L_N_and_gru00f6u00dfe_prime`. Two texts may give the same."""
    spelled = re.sub(
        r"'|<>|\(\)|\*\*|&|[^\0-\x7f]", lambda m: _SPELLED.get(m[0]) or f"u{ord(m[0]):04x}", text
    )
    return "_".join(re.findall(r"[A-Za-z0-9]+", spelled))


class Names:
    """Gives out identifiers, each once, and none that is in `outer`."""

    def __init__(self, outer: Container[str] = ()) -> None:
        self.outer = outer
        self.taken: set[str] = set()
        self.counts: dict[str, int] = {}

    def __contains__(self, name: object) -> bool:
        return name in self.taken or name in self.outer

    def fresh(self, stem: str) -> str:
        if stem in self:
            self.counts.setdefault(stem, 1)
            return self.numbered(stem)
        self.taken.add(stem)
        return stem

    def numbered(self, stem: str) -> str:
        """No keyword ends in a number, and nor does a lower-case name in a standard header."""
        while True:
            self.counts[stem] = self.counts.get(stem, 0) + 1
            if (name := f"{stem}_{self.counts[stem]}") not in self:
                self.taken.add(name)
                return name

    def variable(self, source_name: str) -> str:
        stem = identifier(source_name)[:LONGEST_STEM]
        return self.numbered(stem if stem[:1].islower() else f"v{stem}")


def number(value: int) -> str:
    return "INT64_MIN" if value == WORD_VALUES.start else str(value)


def string(text: str) -> str:
    """A literal of the text in UTF-8."""
    return byte_string(text.encode("utf-8", "backslashreplace"))


def byte_string(content: bytes) -> str:
    """`?` is escaped as it can start a trigraph."""
    escaped = re.sub(
        rb'[^ -~]|["\\?]', lambda m: b"\\n" if m[0] == b"\n" else b"\\%03o" % m[0][0], content
    )
    return f'"{escaped.decode()}"'


def comment(*lines: str) -> str:
    """Nothing in `lines` can end the comment, open another or join two lines."""
    escaped = (re.sub(r"[^ -~]", lambda m: ascii(m[0])[1:-1], line) for line in lines)
    safe = [re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", line) for line in escaped]
    safe = [line + "." * line.rstrip().endswith("\\") for line in safe]
    if len(safe) == 1:
        return f"/* {safe[0]} */"
    return "\n".join([f"/* {safe[0]}", *(f" * {line}".rstrip() for line in safe[1:]), " */"])


def wrapped(items: Iterable[str], indent: str = "    ") -> list[str]:
    """Lines of the items with commas between them."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < 97:
            lines[-1] += f", {item}"
        else:
            if lines:
                lines[-1] += ","
            lines.append(indent + item)
    return lines
