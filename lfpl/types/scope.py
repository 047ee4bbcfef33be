"""The names that a file can see, and the errors in naming things."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import count

from lfpl.core import arithmetic, arrays, files, refs
from lfpl.core.builtins import TENSOR, WITH
from lfpl.core.closures import open_labels
from lfpl.core.primitives import FIRST_RELEASED, FUNCTIONS, Primitive
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Constructor, Datatype, Variable
from lfpl.diagnostics import wording
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.modules.alternatives import all_inside
from lfpl.modules.assembly import Assembly, is_private
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.record import field, record

# Suggestions compare a name with every other, so a file of nothing but typos must run out of them.
SUGGESTIONS = 50
_LIBRARY: dict[str, Primitive] = {row.name: row for row in arithmetic.LIBRARY}
_LIBRARY |= {row.name: row for row in (*arrays.LIBRARY, *refs.LIBRARY, *files.LIBRARY)}


@record
class Alias:
    """It is read again at each use, in the scope that declares it."""

    written: syntax.AliasDecl
    scope: Scope


@record
class Scope:
    """What is declared, and what has been reported so far.

    A name is `broken` when an error has been reported that leaves its type unknown. A use of it
    fits anywhere and is not reported again. Types have their own set: they are named apart.

    An imported name is entered in each way that it can be written. A type of the file's own hides
    one of the `fallbacks`. All the scopes of a program share `untyped`, the functions whose bodies
    have left their types unknown, and `flat`, for which see datatypes.py.
    """

    assembly: Assembly
    datatypes: dict[str, Datatype]
    constructors: dict[str, Constructor]
    modules: dict[str, Scope]
    functions: dict[str, Function] = field(default_factory=dict)
    aliases: dict[str, Alias] = field(default_factory=dict)
    fallbacks: dict[str, Applied | Datatype] = field(default_factory=dict)
    # The types in scope that have each label.
    owners: dict[str, list[Datatype]] = field(default_factory=dict)
    untyped: set[Function] = field(default_factory=set)
    flat: dict[Datatype, tuple[int, ...]] = field(
        default_factory=lambda: dict.fromkeys((TENSOR, WITH), (0, 1))
    )
    # Each function and source of a `for` in it that is a list only because nothing says otherwise.
    guessed_lists: set[tuple[Function, str]] = field(default_factory=set)
    names_references: bool = False
    broken: set[str] = field(default_factory=set)
    broken_types: set[str] = field(default_factory=set)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)

    @property
    def coverage(self) -> Coverage:
        return self.assembly.coverage

    def names_constructor(self, name: str) -> bool:
        """Whether this, in a pattern, can't be a variable."""
        return name in self.constructors or "." in name

    def variables_in(self, pattern: syntax.Pattern) -> dict[str, syntax.Name]:
        names = (each for each in all_inside(pattern) if isinstance(each, syntax.Name))
        return {n.text: n for n in names if n.text != "_" and not self.names_constructor(n.text)}

    def callee(self, name: str) -> Function | Primitive | None:
        found = self.functions.get(name) or FUNCTIONS.get(name)
        return found or (_LIBRARY.get(name) if self.assembly.is_std else None)

    def variable_hides(self, name: str) -> bool:
        """Whether `name(x)` calls a variable of that name, where there is one."""
        return name in self.assembly.listed_values or not (
            name in self.functions or name in FIRST_RELEASED
        )

    def is_foreign(self, datatype: Datatype) -> bool:
        span = datatype.span
        return span is not None and all(span.source is not f.source for f in self.assembly.files)

    def is_abstract(self, datatype: Datatype) -> bool:
        return self.is_foreign(datatype) and all(is_private(c.name) for c in datatype.constructors)

    def name_variables(self, function: Function) -> None:
        """Labels are never shown, so they take no letter."""
        types = function.result, *(param.type for param in function.params)
        labels = {label for type in types for label in open_labels(type)}
        shown = (variable for variable in function.variables if variable not in labels)
        for variable, fresh in zip(shown, self.fresh_variables(), strict=False):
            variable.name = fresh.name

    def has_type(self, name: str) -> bool:
        return name in self.datatypes or name in self.aliases

    def is_variable(self, name: str) -> bool:
        letter = name.rstrip("'")
        return len(letter) == 1 and letter.isupper() and not self.has_type(name)

    def fresh_variables(self, taken: Collection[str] = ()) -> Iterator[Variable]:
        """`A`, `B`, ... `Z`, `A'`, ..., less the names of types."""
        for primes in count():
            for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ":
                name = letter + "'" * primes
                if not self.has_type(name) and name not in taken:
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
