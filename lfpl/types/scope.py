"""The names that a file can see, and the errors in naming things."""

from collections.abc import Collection, Iterable, Iterator
from itertools import count

from lfpl.core.tree import Function
from lfpl.core.types import Constructor, Datatype, Variable
from lfpl.diagnostics import wording
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.record import field, record

# Suggestions compare a name with every other, so a file of nothing but typos must run out of them.
SUGGESTIONS = 50


@record
class Scope:
    """What is declared, and what has been reported so far.

    A name is `broken` when an error has been reported that leaves its type unknown. A use of it
    fits anywhere and is not reported again. Types have their own set: they are named apart.
    """

    datatypes: dict[str, Datatype]
    constructors: dict[str, Constructor]
    functions: dict[str, Function] = field(default_factory=dict)
    broken: set[str] = field(default_factory=set)
    broken_types: set[str] = field(default_factory=set)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)

    def is_variable(self, name: str) -> bool:
        letter = name.rstrip("'")
        return len(letter) == 1 and letter.isupper() and name not in self.datatypes

    def fresh_variables(self, taken: Collection[str] = ()) -> Iterator[Variable]:
        """`A`, `B`, ... `Z`, `A'`, ..., less the names of types."""
        for primes in count():
            for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ":
                name = letter + "'" * primes
                if name not in self.datatypes and name not in taken:
                    yield Variable(name)

    def nearest(self, name: str, candidates: Iterable[str]) -> str | None:
        """The candidate of which `name` is most likely a misspelling."""
        if len(self.diagnostics) > SUGGESTIONS:
            return None
        spellings = {other[:80].lower(): other for other in candidates if other != name}
        close = wording.nearest(name[:80].lower(), spellings, 0.65)
        return spellings[close] if close else None

    def suggest(self, name: str, candidates: Iterable[str], otherwise: str) -> str:
        nearest = self.nearest(name, candidates)
        return f"did you mean `{nearest}`?" if nearest else otherwise


def defined_twice(name: syntax.Name, first: Span | None, hint: str = "") -> Diagnostic:
    """`first` is None for a built-in."""
    return Diagnostic(
        "name/defined-twice",
        f"`{name.text}` is {'defined twice' if first else 'built in, and is defined again'}",
        name.span,
        "defined again here",
        [Note("first defined here", first)] if first else [],
        hint or ("rename one of them" if first else "use the built-in one, or choose another name"),
    )


def named_like_constructor(name: syntax.Name, kind: str, constructor: Constructor) -> Diagnostic:
    return Diagnostic(
        "name/like-a-constructor",
        f"the {kind} `{name.text}` is named like a constructor",
        name.span,
        f"`{name.text}` is a constructor of `{constructor.datatype.name}`",
        [Note("the constructor is declared here", constructor.span)] if constructor.span else [],
        f"rename the {kind}, for example to `{name.text}'`",
    )
