"""Takes the library's comments and inferred signatures, and writes its reference pages.

A module opens with a comment about itself. A comment right above a public declaration describes
it, and its `>>>` lines are examples. `-- ## Title` starts a section.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import lfpl
from lfpl.modules.files import STD_FOLDER

FOLDER = Path(__file__).resolve().parent
MODULES = sorted(Path(STD_FOLDER).glob("*.lfpl"))
NOTICE = "<!-- `make docs` writes this page from lfpl/std/. -->"
INDEX = """\
# The standard library

`import std.list` makes `list.map` usable, and `import std.list (map)` also plain `map`. The library
is written in LFPL, in [lfpl/std/](../../lfpl/std). Data comes first in a call, and a function last.

| module | what it is |
|---|---|
{rows}

## Cells

A function reuses or frees the cells of an argument that the caller has done with. If the caller
still needs the argument, the function leaves it as it was, and
[builds in new cells](../ownership.md#variants).

In the signatures on these pages, `^1` marks what the function works on in place when it can. That
is a demand only for an array that it overwrites. They assume that a function argument only reads.
`where ordered(A)` says that values of `A` are compared, which suits all data.
`where heapfree(B)` on a function of `&` pairs is no demand either: it is there because the sides of
such a pair may share cells, and then the result is [tangled](../ownership.md#parts).

An element that `list.head`, `map.get`, `vector.get` or `heap.peek` gives is not a copy. If it holds
cells, and you keep it while you change the structure, `lfpl check` may warn of a
[leak](../ownership.md#leaks), which `copy` mends. `map.update` and `pop` take the element out, and
need no copy.

## Abstract types

`Map`, `Set`, `Queue`, `Heap` and `Vector` have private constructors. The comparison operators see
the inner shape of the first four, which depends on how they were built. To compare their contents,
compare `items` or `to_list`.
"""
_DECLARATION = re.compile(r"def (?P<function>\w+)\(.*?\)|type (?P<type>\w+)(\(.*?\))?")


def pages() -> dict[Path, str]:
    """The text of each page, by its path."""
    texts = {FOLDER / f"{path.stem}.md": "\n\n".join(_parts(path)) + "\n" for path in MODULES}
    rows = [f"| [`std.{path.stem}`]({path.stem}.md) | {_summary(path)} |" for path in MODULES]
    texts[FOLDER / "README.md"] = INDEX.format(rows="\n".join(rows))
    return {path: f"{NOTICE}\n\n{text}" for path, text in texts.items()}


def blocks(path: Path) -> Iterator[tuple[list[str], str]]:
    """For each run of lines, its opening comment and the code that follows, less any signature."""
    for block in path.read_text(encoding="utf-8").split("\n\n"):
        lines = block.splitlines()
        count = next((at for at, line in enumerate(lines) if not line.startswith("--")), len(lines))
        code = lines[count:]
        start = next((at for at, line in enumerate(code) if at and not line.startswith(" ")), 0)
        start *= bool(code) and code[start].startswith("def ") and " : " in code[0]
        yield [line[3:] for line in lines[:count]], "\n".join(code[start:])


def _summary(path: Path) -> str:
    comment, _ = next(blocks(path))
    return " ".join(comment).split(". ")[0].removesuffix(".") + "."


def _parts(path: Path) -> Iterator[str]:
    signatures = lfpl.load(path).signatures
    yield f"# std.{path.stem}"
    heading = "##"
    for comment, code in blocks(path):
        declared = _DECLARATION.match(code)
        if not code:
            yield "\n".join(comment)
            heading = "###" if comment[0].startswith("## ") else heading
        elif declared and not (declared["function"] or declared["type"]).startswith("_"):
            name = declared["function"]
            yield f"{heading} `{declared[0].removeprefix('def ')}`"
            yield _fenced([str(signatures[name]) if name else _public_form(code)])
            start = next((at for at, line in enumerate(comment) if line.startswith(">>>")), None)
            yield "\n".join(comment[:start])
            if start is not None:
                yield _fenced(comment[start:])


def _public_form(datatype: str) -> str:
    head, _, constructors = datatype.partition(" =")
    return f"{head}  -- abstract" if constructors.lstrip(" \n|").startswith("_") else datatype


def _fenced(lines: list[str]) -> str:
    return "\n".join(["```", *lines, "```"])


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
