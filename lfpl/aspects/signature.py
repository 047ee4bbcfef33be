"""What callers know of a function."""

from lfpl.core.scalars import Kind
from lfpl.core.types import AFFINE, Type, Variable, is_heap_free, variables_in
from lfpl.record import record


@record
class Signature:
    """A function's types and aspects. `str()` gives the line that would declare them."""

    name: str
    params: tuple[str, ...]
    types: tuple[Type, ...]
    result: Type
    aspects: tuple[int, ...]
    allocates: bool
    heapfree: tuple[Variable, ...]
    tangled: bool = False
    ordered: tuple[Variable, ...] = ()
    mutable: tuple[int, ...] = ()
    impure: bool = False
    # Those of its contract, as source.
    clauses: tuple[str, ...] = ()
    # What follows `allocates <=`.
    most_cells: str = ""

    def __str__(self) -> str:
        params = [
            "mut " * (position in self.mutable) + self._param(type, aspect)
            for position, (type, aspect) in enumerate(zip(self.types, self.aspects, strict=True))
        ]
        words = [self.name, ":", ", ".join(params), "->", str(self.result)]
        if self.tangled:
            words.append("tangled")
        if self.allocates:
            words.append(f"allocates <= {self.most_cells}" if self.most_cells else "allocates")
        if self.impure:
            words.append("impure")
        every = dict.fromkeys(v for type in (*self.types, self.result) for v in variables_in(type))
        kinds = [(kind.value, [each for each in every if each.kind is kind]) for kind in Kind]
        clauses = [
            f"{word}({', '.join(map(str, variables))})"
            for word, variables in (("heapfree", self.heapfree), ("ordered", self.ordered), *kinds)
            if variables
        ]
        if clauses:
            words.append(f"where {', '.join(clauses)}")
        return " ".join(filter(None, [*words, *self.clauses]))

    def __repr__(self) -> str:
        return f"<Signature {self}>"

    def _param(self, type: Type, aspect: int) -> str:
        is_plain = is_heap_free(type, self.heapfree) and not type.qualifier & AFFINE
        return str(type) if is_plain else with_aspect(type, aspect)


def with_aspect(type: Type, aspect: int) -> str:
    """A parameter as a signature writes it."""
    is_pair = not isinstance(type, Variable) and type.is_pair
    return f"({type})^{aspect}" if is_pair else f"{type}^{aspect}"
