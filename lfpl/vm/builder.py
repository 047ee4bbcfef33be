"""Where the parts of the selector put their operations."""

from lfpl.ir.layout import WORD_BYTES
from lfpl.ir.nodes import Atom, FaultSite, Var
from lfpl.vm.operations import Op


class Builder:
    """`ops` are those of the block in hand. `same` has the variables that need no operation."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.same: dict[Atom, Atom] = {}

    def emit(
        self,
        name: str,
        dests: list[Var],
        args: list[Atom],
        *constants: int,
        site: FaultSite | None = None,
    ) -> None:
        variables: list[Atom] = list(map(self.variable, args))
        self.ops.append(Op(dests, variables, name, constants, site))

    def value(
        self, name: str, args: list[Atom], *constants: int, site: FaultSite | None = None
    ) -> Var:
        """Emits an operation with a new variable for its result."""
        self.emit(name, [result := Var()], args, *constants, site=site)
        return result

    def variable(self, atom: Atom) -> Var:
        return atom if isinstance(atom, Var) else self.value("CONST", [], atom)

    def store(self, base: Atom, distance: int, value: Atom) -> None:
        if isinstance(value, int):
            self.emit("STOREI", [], [base], distance, value)
        else:
            self.emit("STORE", [], [base, value], distance)

    def load(self, dests: list[Var], base: Atom, distance: int) -> None:
        match self.ops[-1:]:
            case [Op(name="LOAD", constants=[other]) as last] if (
                last.args == [base] and abs(distance - other) == WORD_BYTES
            ):
                self.ops.pop()
                both = last.dests + dests if other < distance else dests + last.dests
                self.emit("LOAD2", both, [base], min(distance, other))
            case _:
                self.emit("LOAD", dests, [base], distance)
