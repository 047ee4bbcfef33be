"""What is known while one function's body is inferred: its variables, its terms, its errors."""

from collections.abc import Callable
from typing import TypeVar

from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import NEW
from lfpl.core.scalars import Decimal, Kind
from lfpl.core.tree import Arm, Call, Expr, Function, Local, Match, Number, Operation, Pattern, Use
from lfpl.core.types import Applied, Constructor, Datatype, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.types.annotations import TypeReader
from lfpl.types.environment import Environment, Exits, Referral, Role, Written
from lfpl.types.scope import Scope, named_like_constructor
from lfpl.types.statements import Statement
from lfpl.types.truth import Connective
from lfpl.types.unify import (
    Shape,
    Term,
    TooLarge,
    TypeClash,
    Unknown,
    follow,
    instantiate,
    is_number,
    too_large,
    unify,
)
from lfpl.walk import Walk

Node = TypeVar("Node", bound=Expr | Pattern)
Infer = Callable[[syntax.Expr, Term, Role], Walk[Expr]]


def left_out(span: Span) -> Expr:
    return Operation(span, CELL, NEW, [], left_out=True)


class Typing:
    """Nodes are made with a placeholder for a type. `typed` keeps the term that will replace it."""

    def __init__(self, function: Function, scope: Scope, definition: syntax.Definition) -> None:
        self.scope = scope
        self.function = function
        self.definition = definition
        self.environment = Environment(scope, function)
        self.locals = self.environment.locals
        self.typed: list[tuple[Expr | Pattern, Term]] = []
        # A call within the group has no type arguments until the group is generalised.
        self.calls: list[tuple[Call, list[Term] | None]] = []
        self.connectives: list[Connective] = []
        # Those whose row depends on their types.
        self.operations: list[Operation] = []
        self.literals: list[Number] = []
        self.omissions: list[Span] = []
        self.statements: dict[Expr, Statement] = {}
        # Each `for` whose source may yet be a list or an array, with its term and its items'.
        self.sources: list[tuple[syntax.For, Term, Term]] = []
        # Each operation on a reference whose qualifier is not yet known.
        self.referrals: list[Referral] = []
        self.calls_values = self.refers = False
        self.templates: dict[Datatype, Function] = {}
        # What each `fn` that is open has captured so far, and how many were open at each variable.
        self.captures: list[dict[Local, Term]] = []
        self.depths: dict[Local, int] = {}
        # Each variable that has the name of a function which is called in its scope.
        self.passed_over: list[tuple[Local, syntax.Name]] = []
        self.misread: set[syntax.TypeExpr] = set()
        self.type_variables: dict[str, Term] = {each.name: each for each in function.variables}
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
            own: dict[Type, Term] = {each: each for each in function.variables}
            result = instantiate(function.result, own) if declared.open_labels else function.result
            assert not isinstance(result, Unknown)
            self.result = Unknown(result, declared.span)
        self.exits = [Exits(self.result, (definition, 0))]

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

    def literal(
        self, written: syntax.Integer | syntax.Real, expected: Term, role: Role
    ) -> tuple[Number, bool]:
        """Gives also whether it can have the expected type."""
        is_whole, known = isinstance(written, syntax.Integer), follow(expected)
        value = written.value if isinstance(written, syntax.Integer) else Decimal(written.text)
        self.literals.append(node := Number(written.span, N, value))
        if known is N and is_whole:
            return node, True
        self.typed.append((node, expected))
        if is_whole and is_number(known):
            return node, True
        own = Unknown(None, written.span, Kind.NUMBER if is_whole else Kind.FLOAT)
        return node, self.expect(written, own, expected, role)

    def hinted(self, expected: Term, datatype: Datatype) -> Term:
        """The items' term, for a literal. If it is known, a clash is found at the item."""
        known = follow(expected)
        if isinstance(known, Shape | Applied) and known.datatype is datatype:
            return known.args[0]
        return Unknown()

    def variable(self, name: str) -> tuple[Local, Term] | None:
        bindings = self.locals.get(name)
        return bindings[-1] if bindings and name not in self.unknown else None

    def use(self, local: Local, term: Term, span: Span | None = None) -> Use:
        for captured in self.captures[self.depths.get(local, len(self.captures)) :]:
            captured[local] = term
        return self.note(Use(span or local.span, N, local), term)

    def let(
        self, pattern: Pattern, value: Expr, body: Expr, term: Term, span: Span | None = None
    ) -> Match:
        return self.note(Match(span or pattern.span, N, value, [Arm(pattern, body)]), term)

    def annotation(self, written: syntax.TypeExpr) -> Term:
        """Its variables are the signature's, or else stand for whatever is inferred."""
        reader = TypeReader(self.scope, self.type_variables, lambda _: Unknown())
        if written not in self.misread:
            term = reader.read(written)
            if not reader.failed:
                return term
        self.misread.add(written)
        self.failed = True
        return Unknown()

    def check_variable(self, name: syntax.Name, kind: str) -> None:
        if constructor := self.scope.constructors.get(name.text):
            self.report(named_like_constructor(name, kind, constructor))

    def bind_params(self) -> None:
        bound: dict[str, Local] = {}
        for name, local, term in zip(
            self.definition.params, self.function.params, self.params, strict=True
        ):
            self.check_variable(name, "parameter")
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
            bound[local.name], self.depths[local] = local, len(self.captures)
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

    def constructor(self, name: syntax.Name) -> Constructor | None:
        """Reports a name that is none."""
        scope = self.scope
        found = None if name.text in scope.broken else scope.constructors.get(name.text)
        if found is None and self.report_unknown(name.text):
            from lfpl.types.mistakes import unknown_constructor

            self.report(unknown_constructor(scope, name))
        return found

    def instance_of(self, constructor: Constructor) -> tuple[list[Term], Term]:
        """The terms of its fields and of its value."""
        terms: dict[Type, Term] = {}
        datatype = constructor.datatype
        fields = [instantiate(type, terms) for type in constructor.fields]
        return fields, instantiate(datatype(*datatype.params), terms)

    def constructor_terms(
        self, constructor: Constructor, count: int, span: Span
    ) -> tuple[list[Term], Term] | None:
        """The terms of so many arguments, with any cell given, and of the value."""
        fields, whole = self.instance_of(constructor)
        if constructor.in_cell and count == len(fields) + 1:
            fields.insert(0, CELL)
        if count != len(fields):
            from lfpl.types.mistakes import wrong_field_count

            self.report(wrong_field_count(constructor, count, span))
            return None
        return fields, whole
