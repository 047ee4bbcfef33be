"""The index of error codes, read from `codes/FAMILY/slug.md`.

`lfpl explain` prints an entry, and `python -m lfpl.diagnostics.index` prints docs/errors.md.
"""

import re
import shlex
from importlib.resources import files

from lfpl.record import record

FAMILIES = {
    "syntax": "The text is not a program.",
    "name": "A name is unknown, or defined twice.",
    "type": "The types don't fit.",
    "match": "A match misses a value, or has an arm that nothing reaches.",
    "contract": "A clause is malformed, or can't be proved.",
    "resource": "A value is used more or less often than its type allows, or an effect is hidden.",
    "aspect": "Updating in place could change the result.",
    "heap": "A function allocates against its signature.",
    "limit": "The input is larger than lfpl takes.",
    "argument": "An argument is malformed, or of the wrong type.",
    "run": "The run failed.",
}

_FENCE = re.compile(r"^```(lfpl|python) (failing|mended) *(.*)\n((?s:.*?))^```$", re.MULTILINE)


@record
class Sample:
    """A program and the flags to run it with. In Python, it is an expression for the source."""

    language: str
    flags: list[str]
    text: str


@record
class Explanation:
    """What a code means. `body` is Markdown that holds a failing and a mended example."""

    code: str
    title: str
    body: str

    def example(self, role: str) -> Sample:
        found = {fence[2]: fence for fence in _FENCE.finditer(self.body)}[role]
        return Sample(found[1], shlex.split(found[3]), found[4])

    def as_text(self) -> str:
        def indented(fence: re.Match[str]) -> str:
            lines = [f"    {line}".rstrip() for line in fence[4].splitlines()]
            return "\n".join([_caption(fence), "", *lines])

        return f"{self.code}: {self.title}\n\n{_FENCE.sub(indented, self.body)}"

    def as_markdown(self) -> str:
        body = _FENCE.sub(lambda f: f"{_caption(f)}\n\n```{f[1]}\n{f[4]}```", self.body)
        return f"### {self.code}\n\n**{self.title}**\n\n{body}"


def _caption(fence: re.Match[str]) -> str:
    language, role, flags, _ = fence.groups()
    subject = "This" if language == "lfpl" else "The program that this Python expression makes"
    verdict = "fails" if role == "failing" else "works"
    return f"{subject} {verdict} with `{flags}`:" if flags else f"{subject} {verdict}:"


def entries() -> dict[str, Explanation]:
    """Every entry by its code, with the families in the order of the passes."""
    found = {}
    folders = {folder.name: folder for folder in (files(__package__) / "codes").iterdir()}
    for family in filter(folders.__contains__, FAMILIES):
        for page in sorted(folders[family].iterdir(), key=lambda page: page.name):
            code = f"{family}/{page.name.removesuffix('.md')}"
            title, _, body = page.read_text(encoding="utf-8").partition("\n")
            found[code] = Explanation(code, title.removeprefix("# "), body.strip())
    return found


def manual() -> str:
    """The whole index as one page."""
    parts = [
        "# Errors",
        "Every error has a code, `FAMILY/slug`, and `lfpl explain CODE` prints its entry below.\n"
        "`make docs` writes this page from the files in `lfpl/diagnostics/codes/`.",
    ]
    index = entries()
    for family, meaning in FAMILIES.items():
        members = [entry for code, entry in index.items() if code.startswith(f"{family}/")]
        if members:
            links = [f"| [{e.code}](#{e.code.replace('/', '')}) | {e.title} |" for e in members]
            table = "\n".join(["| code | cause |", "|---|---|", *links])
            parts += [f"## {family}", meaning, table, *(entry.as_markdown() for entry in members)]
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(manual())
