"""Left-out cells: takes a typed module, and fills in the cells that its source doesn't write.

    match l with cons(h, t) => if h > 0 then cons(h, f(t)) else f(t)

becomes

    match l with cons(d, h, t) => if h > 0 then cons(d, h, f(t)) else let _ = dispose(d) in f(t)

The result goes through the ordinary check, so a mistake here can't make a program unsound. The
rest of this package is imported only when some pattern leaves a cell out.
"""

from lfpl.core.traverse import subexpressions, without_cells
from lfpl.core.tree import Construct, Function, Match, Module
from lfpl.diagnostics.diagnostic import Note
from lfpl.record import field, record


@record
class Filled:
    """A module with its cells filled in, and why each constructor that was refused one was."""

    module: Module
    refusals: dict[Construct, str] = field(default_factory=dict)

    def why(self, name: str) -> list[Note]:
        """For each constructor of the function, the cell that it reuses or why it allocates."""
        from lfpl.memory.explain import explain_cells

        return explain_cells(self.module.functions[name], self.refusals)


def fill_cells(module: Module) -> Filled:
    """Update `module` in place."""
    functions = module.functions.values()
    wanting = {function for function in functions if _leaves_cells_out(function)}
    if not wanting:
        return Filled(module)
    from lfpl.memory.groups import fill_groups

    return Filled(module, fill_groups(module, wanting))


def _leaves_cells_out(function: Function) -> bool:
    matches = (expr for expr in subexpressions(function.body) if isinstance(expr, Match))
    return any(any(without_cells(arm.pattern)) for match in matches for arm in match.arms)
