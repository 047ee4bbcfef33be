"""The wording of a type error: both types, where each came from, and the likely slip."""

from lfpl.core.builtins import ARRAY, CELL, LIST, TENSOR, WITH, N, left_open
from lfpl.core.primitives import COMPARISONS, FST, SND
from lfpl.core.scalars import Kind
from lfpl.core.types import Applied, Datatype, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.diagnostics.wording import plural
from lfpl.parse import syntax
from lfpl.types.annotations import LABEL
from lfpl.types.environment import Environment, Role, Written
from lfpl.types.higher import COMPARE_OTHERWISE, USE_A_DATATYPE
from lfpl.types.mistakes import blame_misspelling, constructor_forms
from lfpl.types.slips import systems_demand, systems_hint
from lfpl.types.unify import Resolver, Shape, Term, TooLarge, TypeClash, Unknown, follow

WIDTH = 120


def mismatch(
    environment: Environment,
    written: Written,
    found: Term,
    expected: Term,
    role: Role,
    clash: TypeClash,
) -> Diagnostic:
    return _Mismatch(environment, written, found, expected, role, clash).diagnostic()


def _head(term: Term) -> Datatype | None:
    term = follow(term)
    if isinstance(term, Unknown) and term.kind:
        return left_open(term.kind).datatype
    return term.datatype if isinstance(term, (Shape, Applied)) else None


def _is_label(term: Term) -> bool:
    head = _head(term)
    return head.is_label if head else isinstance(term, Variable) and term.name == LABEL


class _Mismatch:
    def __init__(
        self,
        environment: Environment,
        written: Written,
        found: Term,
        expected: Term,
        role: Role,
        clash: TypeClash,
    ) -> None:
        self.environment, self.scope = environment, environment.scope
        self.written, self.found, self.expected, self.clash = written, found, expected, clash
        self.parent, self.position = role
        names = self.scope.fresh_variables(
            [variable.name for variable in environment.function.variables]
        )
        self.resolver = Resolver(lambda each: left_open(each.kind) if each.kind else next(names))
        self.in_pattern = (
            isinstance(
                self.parent,
                syntax.MatchExpr
                | syntax.Binding
                | syntax.ConstructorPattern
                | syntax.ListPattern
                | syntax.PairPattern
                | syntax.ConsPattern
                | syntax.RecordPattern,
            )
            and self._is_pattern_of_parent()
        )

    def _is_pattern_of_parent(self) -> bool:
        """The value of a `match` or a `let` has the same role as its patterns."""
        match self.parent:
            case syntax.MatchExpr(scrutinee=value) | syntax.Binding(value=value):
                return not value.span.start <= self.written.span.start < value.span.end
        return True

    def show(self, term: Term) -> str:
        try:
            text = str(self.resolver.resolve(term))
        except TooLarge:
            return "a very large type"
        return f"`{text}`" if len(text) <= WIDTH else f"`{text[:WIDTH]}...`"

    def diagnostic(self) -> Diagnostic:
        found, expected = self.show(self.found), self.show(self.expected)
        subject = f"`{self.written.span.excerpt()}`"
        if self.in_pattern:
            message = f"the pattern {subject} matches {found}, but the value has type {expected}"
        else:
            message = f"{subject} has type {found}, but {self.demand(expected)}"
        error = Diagnostic(
            "type/mismatch",
            message,
            self.written.span,
            f"expected {expected}, found {found}",
            self.notes(),
            self.hint(),
        )
        left, right = self.clash.parts
        if _is_label(left) or _is_label(right):
            self.two_functions(error)
        elif self.is_endless():
            error.code = "type/infinite"
            error.message = f"the type of {subject} would have to contain itself"
            error.hint = (
                f"{self.show(left)} can't be the same as {self.show(right)}: "
                "look for swapped arguments, or a whole where one of its parts belongs"
            )
        elif variable := next((p for p in (left, right) if isinstance(p, Variable)), None):
            other = self.show(wanted := right if variable is left else left)
            error.code = "type/too-general"
            error.hint = (
                f"in a signature `{variable}` stands for any type that a caller chooses: write "
                f"{other} in its place, or leave the signature out and see what `lfpl check` infers"
            )
            if isinstance(wanted, Unknown) and wanted.kind:
                error.hint += f"; for arithmetic, add `where {wanted.kind.value}({variable})`"
        elif self.in_pattern and isinstance(self.parent, syntax.MatchExpr) and self.position:
            blame_misspelling(self.scope, self.parent, self.position, error)
        return error

    def is_endless(self) -> bool:
        return isinstance(first := self.clash.parts[0], Unknown) and not first.kind

    def two_functions(self, error: Diagnostic) -> None:
        """The types agree, but for which function it is."""
        subject, labels = self.written.span.excerpt(), list(map(_head, self.clash.parts))
        error.code, error.hint = "type/unknown-function", USE_A_DATATYPE
        error.label = "which one it is must be known at compile time"
        places = [each.span for each in labels if each and each.span]
        error.notes = [
            Note("the other is written here", at) for at in places if at is not self.written.span
        ][-1:]
        if isinstance(self.parent, syntax.Binary):
            error.code, error.message = "type/unordered", "functions can't be compared"
            error.label, error.hint = "this has no order", COMPARE_OTHERWISE
        elif isinstance(self.clash.parts[0], Unknown):
            error.message = f"`{subject}` would capture ever larger functions"
        else:
            error.message = f"`{subject}` and another function meet here, and one would be chosen"
            error.hint = f"call each in its own branch; or {USE_A_DATATYPE}"
            if isinstance(self.parent, syntax.Apply):
                error.hint += "; a recursion that passes on other functions needs a signature"

    def demand(self, expected: str) -> str:
        """Who asks for the expected type."""
        if reason := systems_demand(self.parent, self.position, expected):
            return reason
        match self.parent:
            case syntax.Binary(operator=operator) if operator in COMPARISONS:
                return f"the other side of `{operator}` is {expected}"
            case syntax.ApplyValue(args=args) if self.position < 0:
                return f"it is called with {plural(len(args), 'argument')}"
            case syntax.ApplyValue(callee=callee):
                return (
                    f"argument {self.position + 1} of `{callee.span.excerpt()}` must be {expected}"
                )
            case syntax.ConsExpr():
                return f"the right side of `::` must be {expected}"
            case syntax.FieldValue(label=label):
                return f"the field `{label.text}` is {expected}"
            case syntax.TypedExpr() | syntax.Binding():
                return f"it is annotated as {expected}"
            case syntax.Guarded():
                return f"a guard must be {expected}"
            case syntax.Binary(operator=operator) | syntax.Unary(operator=operator):
                return self.operand_demand(operator, expected)
            case syntax.IfExpr():
                return f"a condition must be {expected}"
            case syntax.Apply(name=name) if self.is_direct():
                return f"argument {self.position + 1} of `{name.text}` must be {expected}"
            case syntax.ListExpr():
                return f"the items of this list are {expected}"
            case syntax.Definition(name=name) if self.environment.function.declared:
                return f"`{name.text}` is declared to give {expected}"
        if self.is_direct():
            return f"{expected} is expected"
        return f"{expected} is expected of this branch"

    def operand_demand(self, operator: str, expected: str) -> str:
        wanted = follow(self.expected)
        if operator in ("&&", "||", "not"):
            return f"`{operator}` works on {expected}"
        if self.is_no_number() or (isinstance(wanted, Unknown) and wanted.kind is not Kind.FLOAT):
            return f"`{operator}` works on {'numbers' if operator in '+-*/%' else 'integers'}"
        return f"the other side of `{operator}` is {expected}"

    def is_direct(self) -> bool:
        """Whether the expression is the whole argument or body, and not one of its branches."""
        match self.parent:
            case syntax.Apply(args=args) | syntax.ApplyValue(args=args) if self.position >= 0:
                return args[self.position].span is self.written.span
            case syntax.Definition(body=whole):
                return whole.span is self.written.span
        return self.parent is self.written

    def notes(self) -> list[Note]:
        notes = []
        for side, term in enumerate((self.found, self.expected)):
            origin = self.clash.origins[side]
            if side and self.is_no_number():
                break
            if origin and origin is not self.written.span:
                notes.append(Note(self.origin_text(origin, term, side), origin))
            elif not origin and (note := self.declaration_note(side)):
                notes.append(note)
        return notes

    def is_no_number(self) -> bool:
        """Whether an operator would refuse it, whatever else is known."""
        found = _head(self.clash.parts[0])
        is_arithmetic = getattr(self.parent, "operator", "==") not in COMPARISONS
        return is_arithmetic and found is not None and not found.scalar

    def origin_text(self, origin: Span, term: Term, side: int) -> str:
        declared = self.environment.function.declared
        if declared and (origin is declared.span or origin in declared.param_spans):
            return f"{self.show(term)} comes from this signature"
        part = term if self.is_endless() else self.clash.parts[side]
        which = "expected" if side else "found"
        if follow(term) is follow(part):
            return f"the {which} type is {self.show(term)} because of this"
        return f"the {which} type has {self.show(part)} in it because of this"

    def declaration_note(self, side: int) -> Note | None:
        """Where the name that gives the type, or asks for it, is declared."""
        use = self.parent if side else self.written
        if not isinstance(use, (syntax.Apply, syntax.ConstructorPattern, syntax.Name)):
            return None
        name = use.text if isinstance(use, syntax.Name) else use.name.text
        if isinstance(use, syntax.Name) and (bindings := self.environment.locals.get(name)):
            return Note(f"`{name}` is bound here, as {self.show(self.found)}", bindings[-1][0].span)
        if constructor := self.scope.constructors.get(name):
            message = f"`{name}` is a constructor of `{constructor.datatype.name}`"
            return Note(message, constructor.span) if constructor.span else None
        callee = self.scope.functions.get(name) if isinstance(use, syntax.Apply) else None
        if callee is None:
            return None
        declared = callee.declared
        if not side:
            place = declared.span if declared else callee.span
            return Note(f"`{name}` gives {self.show(self.found)}", place)
        param = callee.params[self.position]
        place = declared.param_spans[self.position] if declared else param.span
        return Note(f"`{name}` takes `{param.name}` as {self.show(self.expected)}", place)

    def loop_hint(self) -> str:
        name = self.parent.name.text if isinstance(self.parent, syntax.Apply) else ""
        if callee := self.scope.functions.get(name):
            param = callee.params[self.position].name
            if (callee, param) in self.scope.guessed_lists:
                typed = f"({param} : {self.show(self.found).strip('`')})"
                return f"`for` takes a list unless it is told: in `{name}`, write `in {typed}`"
        return ""

    def hint(self) -> str:
        found, expected = map(_head, self.clash.parts)
        if (found, expected) == (ARRAY, LIST) and (hint := self.loop_hint()):
            return hint
        if hint := systems_hint(self.written, self.parent, self.position, found, expected):
            return hint
        if {found, expected} == {TENSOR, WITH}:
            return self.pair_hint(expected is TENSOR)
        if hint := self.cell_hint(found, expected):
            return hint
        parent = self.parent
        if hint := self.function_hint(found, expected):
            return hint
        if self.in_pattern:
            if isinstance(parent, syntax.MatchExpr) and self.position:
                return (
                    "all the patterns of a match have one type; if this arm belongs to an outer "
                    "match, complete the inner one, which ends only when it covers every value"
                )
            if expected and expected.constructors:
                forms = ", ".join(f"`{each.name}`" for each in expected.constructors[:8])
                return f"match it with {'a pair' if expected in (TENSOR, WITH) else forms}"
            return "match a number with an integer, and any value with a name or `_`"
        if isinstance(parent, syntax.Binary) and parent.operator in COMPARISONS:
            return "both sides of a comparison have one type; for an empty list, write `l == []`"
        if isinstance(parent, syntax.ConsExpr) and found is not LIST:
            return "an item goes on the left of `::`, and a list on the right: `x :: [y]`"
        if isinstance(parent, (syntax.Binary, syntax.Unary, syntax.IfExpr, syntax.Guarded)):
            if isinstance(parent, syntax.Binary) and parent.operator == "+" and found is LIST:
                return "`+` adds numbers only: to join lists, use `append` from `std.list`"
            if found is TENSOR and isinstance(self.written, syntax.Pair):
                return "`**` makes a pair, not a power"
            if found is TENSOR:
                return "`**` makes a pair, not a power: take one apart with `let a ** b = ... in`"
            if found is LIST:
                return (
                    "arithmetic and conditions need numbers: to see whether a list is empty, "
                    "write `l == []`"
                )
            return "arithmetic and conditions need numbers: look inside a value with `match`"
        if isinstance(parent, syntax.Apply) and (hint := self.argument_hint(parent)):
            return hint
        if expected is LIST and found is N.datatype:
            return "to make a list of one item, write `[x]`"
        if isinstance(parent, syntax.ListExpr):
            return "a list's items have one type: for a mixture, use a pair or declare a datatype"
        if not self.is_direct():
            return "every branch of an `if` or a `match` must give the same type"
        return "change the expression, or the code that asks for the other type"

    def function_hint(self, found: Datatype | None, expected: Datatype | None) -> str:
        has, wants = (each is not None and each.name == "fn" for each in (found, expected))
        name = self.written.span.excerpt()
        if found and expected and has and wants:
            counts = [plural(each.visible - 1, "argument") for each in (found, expected)]
            return f"it takes {counts[0]}, and is given {counts[1]}; `fn((a, b))` takes one pair"
        if has and not isinstance(self.parent, syntax.Apply):
            return f"`{name}` is a function: to call it, write `{name}(...)`"
        if wants and isinstance(self.parent, syntax.ApplyValue):
            return "only a function can be called: put an operator or a comma before the `(`"
        if isinstance(self.parent, syntax.ApplyValue) and self.position >= 0:
            return "a function in a variable has one type: only one that `def` defines is generic"
        return ""

    def pair_hint(self, wants_tensor: bool) -> str:
        if isinstance(self.parent, syntax.Apply) and self.parent.name.text in (FST.name, SND.name):
            return "`fst` and `snd` take `(a, b)`: take `a ** b` apart with `let a ** b = ... in`"
        form = "`a ** b`" if wants_tensor else "`(a, b)`"
        return (
            f"write {form}: there are two kinds of pair, `a ** b` of type `A ** B` whose sides "
            "are separate, and `(a, b)` of type `A & B` whose sides may share"
        )

    def cell_hint(self, found: Datatype | None, expected: Datatype | None) -> str:
        for use in (self.parent, self.written):
            if CELL.datatype not in (found, expected):
                break
            if isinstance(use, (syntax.Apply, syntax.ConstructorPattern)):
                constructor = self.scope.constructors.get(use.name.text)
                if constructor and constructor.in_cell:
                    return f"count the arguments: the form is {constructor_forms(constructor)}"
        if expected is CELL.datatype:
            return "a cell comes from a `match`, from a parameter of type `<>`, or from `new()`"
        if found is CELL.datatype:
            return "a cell holds no value: in `cons(d, h, t)`, `d` is the cell and `h` the item"
        return ""

    def argument_hint(self, call: syntax.Apply) -> str:
        if constructor := self.scope.constructors.get(call.name.text):
            return f"the form is {constructor_forms(constructor)}"
        callee = self.scope.functions.get(name := call.name.text)
        if callee and self.environment.locals.get(name):
            return f"this calls the file's own `{name}`: to call the variable, give it another name"
        if callee and len(callee.params) > 1:
            order = ", ".join(param.name for param in callee.params)
            return f"check the order of the arguments: `{callee.name}({order})`"
        return ""
