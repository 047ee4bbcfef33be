"""Takes a program, and gives the types at its places, even in a function that has errors."""

from functools import cached_property

from lfpl.core.builtins import left_open
from lfpl.core.tree import Destructure, Local, Wildcard
from lfpl.core.types import Applied, Datatype, Type
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Source, Span
from lfpl.modules.assembly import Assembly
from lfpl.modules.salvage import salvage
from lfpl.parse import syntax
from lfpl.types.check import check_types, typings
from lfpl.types.unify import Shape, Term, Unknown, follow


class Typings:
    def __init__(self, assembly: Assembly) -> None:
        self._trusted = salvage(assembly)[0] if assembly.errors else assembly
        self._terms: dict[tuple[Source, int, int], Term] = {}
        self._variables: dict[tuple[Source, int, str], Type] = {}
        for body in typings(self._trusted):
            for span, type in body.function.contract.records if body.function.contract else ():
                self._terms[span.source, span.start, span.end] = type
            for node, term in body.typed:
                span = node.span
                if isinstance(node, Local) and not body.failed:
                    self._variables.setdefault((span.source, span.start, node.name), node.type)
                elif not isinstance(node, Local | Wildcard | Destructure):
                    # Any later node at this place is one that the compiler has made.
                    self._terms.setdefault((span.source, span.start, span.end), term)

    @cached_property
    def errors(self) -> list[Diagnostic]:
        """Those of names, types and matches."""
        return check_types(self._trusted)[1]

    def variable(self, name: str, binder: Span) -> Type | None:
        return self._variables.get((binder.source, binder.start, name))

    def datatype(self, expr: syntax.Expr) -> Datatype | None:
        """None if nothing has decided it."""
        while isinstance(expr, syntax.TypedExpr):
            expr = expr.value
        term = self._terms.get((expr.span.source, expr.span.start, expr.span.end))
        known = None if term is None else follow(term)
        if isinstance(known, Unknown) and known.kind:
            return left_open(known.kind).datatype
        return known.datatype if isinstance(known, Shape | Applied) else None
