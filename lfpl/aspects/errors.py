"""Words the aspect errors of one function."""

from lfpl.aspects.instances import Instance, Solver
from lfpl.aspects.signature import Signature
from lfpl.diagnostics.diagnostic import Diagnostic


def report(solver: Solver, instance: Instance, signature: Signature) -> list[Diagnostic]:
    function = instance.function
    message = f"`{signature.name}` breaks the {solver.rules} rules"
    return [Diagnostic("aspect/use-after-destroy", message, function.span, function=function.name)]
