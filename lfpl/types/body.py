"""What is known while one function's body is inferred: its variables, its terms, its errors."""

from collections.abc import Sequence
from typing import TypeVar

from lfpl.core.builtins import CELL
from lfpl.core.tree import Call, Expr, Function, Local, Pattern
from lfpl.core.types import Constructor, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.types.environment import Environment, Role, Written
from lfpl.types.scope import Scope, named_like_constructor
from lfpl.types.truth import Connective
from lfpl.types.unify import Term, TooLarge, TypeClash, Unknown, instantiate, too_large, unify

Node = TypeVar("Node", bound=Expr | Pattern)


class Typing:
    """Nodes are made with a placeholder for a type. `typed` keeps the term that will replace it."""

    def __init__(self, scope: Scope, function: Function, definition: syntax.Definition) -> None:
        self.scope = scope
        self.function = function
        self.definition = definition
        self.environment = Environment(scope, function)
        self.locals = self.environment.locals
        self.typed: list[tuple[Expr | Pattern, Term]] = []
        # A call within the group has no type arguments until the group is generalised.
        self.calls: list[tuple[Call, list[Term] | None]] = []
        self.connectives: list[Connective] = []
        self.failed = False
        self.mistyped = False
        self.oversized = False
        self.unknown: set[str] = set()
        self.blamed: set[Span | Variable] = set()
        self.params: list[Term] = [Unknown() for _ in function.params]
        self.result: Term = Unknown()
        if declared := function.declared:
            spans = declared.param_spans
            self.params = [
                Unknown(p.type, at) for p, at in zip(function.params, spans, strict=True)
            ]
            self.result = Unknown(function.result, declared.span)

    def report(self, diagnostic: Diagnostic) -> None:
        diagnostic.function = self.function.name
        self.failed = True
        self.scope.report(diagnostic)

    def report_unknown(self, name: str) -> bool:
        """Whether this use of a name that stands for nothing is the one to report."""
        self.failed = True
        first = name not in self.unknown and name not in self.scope.broken
        self.unknown.add(name)
        return first

    def report_too_large(self, span: Span) -> None:
        if not self.mistyped:
            self.report(too_large(f"the type of `{span.excerpt()}`", span))
        self.mistyped = self.oversized = True

    def note(self, node: Node, term: Term) -> Node:
        self.typed.append((node, term))
        return node

    def bind_params(self) -> None:
        bound: dict[str, Local] = {}
        for name, local, term in zip(
            self.definition.params, self.function.params, self.params, strict=True
        ):
            if constructor := self.scope.constructors.get(name.text):
                self.report(named_like_constructor(name, "parameter", constructor))
            self.note(local, term)
            if name.text != "_":
                self.bind(local, term, bound)

    def bind(self, local: Local, term: Term, bound: dict[str, Local]) -> None:
        """Bring `local` into scope. `bound` holds the others of its pattern or parameter list."""
        if first := bound.get(local.name):
            from lfpl.types.mistakes import bound_twice

            self.report(bound_twice(local, first))
            self.unknown.add(local.name)
        else:
            bound[local.name] = local
            self.locals.setdefault(local.name, []).append((local, term))

    def unbind(self, bound: dict[str, Local]) -> None:
        for name in bound:
            self.locals[name].pop()

    def expect(self, written: Written, found: Term, expected: Term, role: Role) -> bool:
        """Unify. A clash is not reported if it goes back to the same cause as an earlier one."""
        if self.oversized:
            return False
        try:
            unify(found, expected, written.span)
        except TooLarge:
            self.report_too_large(written.span)
        except TypeClash as clash:
            from lfpl.types.mismatch import mismatch

            origins: list[Span | Variable] = [origin for origin in clash.origins if origin]
            origins += [part for part in clash.parts if isinstance(part, Variable)]
            if self.blamed.isdisjoint(origins):
                self.report(mismatch(self.environment, written, found, expected, role, clash))
            self.blamed.update([written.span, *origins])
            self.mistyped = True
        else:
            return True
        return False

    def constructor_terms(
        self, constructor: Constructor, args: Sequence[Written], span: Span
    ) -> tuple[list[Term], Term] | None:
        """The terms of a constructor's arguments, with any cell given, and of its value."""
        terms: dict[Type, Term] = {}
        datatype = constructor.datatype
        fields = [instantiate(type, terms) for type in constructor.fields]
        if constructor.in_cell and len(args) == len(fields) + 1:
            fields.insert(0, CELL)
        if len(args) != len(fields):
            from lfpl.types.mistakes import wrong_field_count

            self.report(wrong_field_count(constructor, len(args), span))
            return None
        return fields, instantiate(datatype(*datatype.params), terms)
