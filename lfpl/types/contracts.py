"""Takes the clauses of a signature as written, and gives a contract. Raises CompileError."""

from collections.abc import Iterator
from typing import NoReturn

from lfpl import limits
from lfpl.core.builtins import LIST
from lfpl.core.contracts import (
    MEANINGS,
    RESULT,
    Combination,
    Condition,
    Contract,
    Gauge,
    Numeral,
    Reading,
    lies_in,
    readings,
    spine,
    value_of,
)
from lfpl.core.scalars import Kind
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.diagnostics.wording import listed, nearest
from lfpl.modules.assembly import is_private
from lfpl.parse import syntax
from lfpl.record import replace

FORMS = (
    "a condition has integers, `+ - *`, `/` and `%` by a constant, comparisons, `&& || not`, "
    "fields, `fst`, `snd`, `len` and `size`"
)
_SIDES = ("fst", "snd")
_GAUGES = {each.value: each for each in (Gauge.LENGTH, Gauge.SIZE)}
# So that a remainder of it and one more limb fit in a word: see boundary/exact.py.
LARGEST_DIVISOR = 1 << 32


def read_contract(signature: syntax.SignatureDecl, function: Function) -> Contract:
    """The function's result is still the one that was written, without its `mut` parameters."""
    contract = Contract(signature.span)
    for each in signature.promises:
        reader = _ConditionReader(function, contract, each.word)
        if each.value is None:
            contract.total = each.span
        elif each.word != "decreases":
            conditions = contract.requires if each.word == "requires" else contract.ensures
            conditions += map(reader.integer, _conjuncts(each.value))
        elif contract.decreases:
            hint = "keep one: where one measure falls or else another does, none need be written"
            _refuse(each.span, "a signature has one `decreases`", hint)
        else:
            contract.decreases = reader.integer(each.value)
    if signature.cells:
        contract.cells = _ConditionReader(function, contract, "allocates").integer(signature.cells)
    return contract


def _conjuncts(whole: syntax.Expr) -> Iterator[syntax.Expr]:
    pending = [whole]
    while pending:
        if isinstance(each := pending.pop(), syntax.Binary) and each.operator == "&&":
            pending += each.right, each.left
        else:
            yield each


def _refuse(span: Span, message: str, hint: str, code: str = "contract/condition") -> NoReturn:
    raise CompileError([Diagnostic(code, message, span, hint=hint)])


def _is_integer(type: Type) -> bool:
    return (
        type.kind is Kind.INTEGER
        if isinstance(type, Variable)
        else Kind.INTEGER.admits(type.scalar)
    )


class _ConditionReader:
    """For one clause, which starts with `word`."""

    def __init__(self, function: Function, contract: Contract, word: str) -> None:
        self.function, self.contract, self.word = function, contract, word

    def integer(self, written: syntax.Expr, is_old: bool = False, depth: int = 0) -> Condition:
        span = written.span
        self.check_depth(span, depth)
        match written:
            case syntax.Integer() | syntax.Boolean():
                return Numeral(span, int(written.value))
            case syntax.Binary(operator=name) if name in MEANINGS:
                if name in ("==", "!=") and isinstance(written.right, syntax.ListExpr):
                    self.not_an_integer(self.part(written.left, is_old, depth))
                sides = [self.integer(s, is_old, depth + 1) for s in (written.left, written.right)]
                sides[1] = _divisor(sides[1]) if name in "/%" else sides[1]
                return Combination(span, name, sides)
            case syntax.Unary(operator="-" | "not" as name):
                return Combination(span, name, [self.integer(written.operand, is_old, depth + 1)])
            case syntax.Conversion(wraps=False):
                hint = "remove it: in a condition, integers of all types are exact"
                _refuse(span, "a condition needs no `as`", hint)
            case syntax.Apply(name=syntax.Name(text="old"), args=[inner]):
                self.check_old(span)
                return self.integer(inner, True, depth + 1)
            case syntax.Apply(name=name, args=[inner]) if name.text in _GAUGES:
                return self.gauged(span, _GAUGES[name.text], self.part(inner, is_old, depth + 1))
        found = self.part(written, is_old, depth)
        if not _is_integer(found.type):
            self.not_an_integer(found)
        return found

    def not_an_integer(self, part: Reading) -> NoReturn:
        name, type = part.spelled(), part.type
        hint = "test it in the body instead"
        if isinstance(type, Variable):
            hint = f"add `where integer({type})`, or test it in the body"
        elif type.is_array or type.datatype is LIST:
            hint = f"speak of `len({name})`"
        elif type.is_pair:
            hint = f"speak of `fst({name})` and `snd({name})`"
        elif spine(type):
            hint = f"speak of `size({name})`"
        _refuse(part.span, f"`{name}` is of the type `{type}`, which is no integer", hint)

    def gauged(self, span: Span, gauge: Gauge, part: Reading) -> Reading:
        name, type = part.spelled(), part.type
        has_length = isinstance(type, Applied) and (type.is_array or type.datatype is LIST)
        if has_length and isinstance(type, Applied) and not lies_in(type, type.args[0]):
            gauge = Gauge.LENGTH
        elif gauge is Gauge.LENGTH and not has_length:
            hint = f"write `size({name})`" if spine(type) else FORMS
            _refuse(span, f"`len` is of a list or an array, but `{name}` is a `{type}`", hint)
        elif gauge is Gauge.SIZE and not spine(type):
            _refuse(span, f"`size` is of a recursive type, but `{name}` is a `{type}`", FORMS)
        return replace(part, span=span, gauge=gauge)

    def part(self, written: syntax.Expr, is_old: bool, depth: int) -> Reading:
        span = written.span
        self.check_depth(span, depth)
        match written:
            case syntax.Name():
                return self.variable(written, is_old)
            case syntax.Select():
                whole = self.part(written.subject, is_old, depth + 1)
                selectors = *whole.selectors, written.label.text
                self.contract.records.append((written.subject.span, whole.type))
                return replace(whole, span=span, selectors=selectors, type=_field(whole, written))
            case syntax.Apply(name=syntax.Name(text="old"), args=[inner]):
                self.check_old(span)
                return replace(self.part(inner, True, depth + 1), span=span)
            case syntax.Apply(name=name, args=[inner]) if name.text in _SIDES:
                pair, side = self.part(inner, is_old, depth + 1), _SIDES.index(name.text)
                if not (isinstance(pair.type, Applied) and pair.type.is_pair):
                    _refuse(inner.span, f"`{pair.spelled()}` is a `{pair.type}`, not a pair", FORMS)
                selectors = *pair.selectors, side
                return replace(pair, span=span, selectors=selectors, type=pair.type.args[side])
            case syntax.Index() | syntax.View():
                hint = "test the element in the body, or pass it as a parameter of its own"
                _refuse(span, "a condition can't read an array's elements", hint)
            case syntax.Apply() | syntax.ApplyValue():
                _refuse(span, "a condition can't call a function", f"write it out: {FORMS}")
            case syntax.IfExpr():
                hint = "write `not c || a` in one clause, and `c || b` in another"
                _refuse(span, "a condition has no `if`", hint)
        _refuse(span, f"`{span.excerpt()}` can't stand in a condition", FORMS)

    def variable(self, name: syntax.Name, is_old: bool) -> Reading:
        function, is_after = self.function, self.word == "ensures"
        names = [each.name for each in function.params]
        if name.text == "result" and is_after and not is_old:
            if name.text in names:
                message = "`result` could be the parameter, or what the function gives"
                _refuse(name.span, message, "rename the parameter")
            return Reading(name.span, RESULT, name.text, (), Gauge.VALUE, function.result)
        if name.text not in names or name.text == "_":
            raise CompileError([self.unknown(name, names)])
        position = names.index(name.text)
        changes = is_after and position in function.mutable
        found = Reading(
            name.span, position, name.text, (), Gauge.VALUE, function.params[position].type
        )
        return replace(found, is_last=changes and not is_old, is_old=changes and is_old)

    def unknown(self, name: syntax.Name, names: list[str]) -> Diagnostic:
        known = [f"`{each}`" for each in names if each != "_"]
        hint = f"a clause uses the names in the `def`: {listed(known) if known else 'it has none'}"
        if name.text == "result":
            hint = "only `ensures` can speak of the result, and not inside `old`"
        elif meant := nearest(name.text, [*names, *["result"] * (self.word == "ensures")]):
            hint = f"did you mean `{meant}`?"
        message = f"`{self.function.name}` has no parameter `{name.text}`"
        notes = [Note("it is defined here", self.function.span)]
        return Diagnostic("contract/condition", message, name.span, "", notes, hint)

    def check_old(self, span: Span) -> None:
        if self.word != "ensures":
            hint = "remove it: here a parameter means its first value"
            _refuse(span, "`old` stands only in `ensures`", hint)

    def check_depth(self, span: Span, depth: int) -> None:
        if depth > limits.CONDITION_DEPTH:
            message = f"this condition is nested more than {limits.CONDITION_DEPTH} levels deep"
            _refuse(span, message, "split it into several clauses")


def _divisor(written: Condition) -> Numeral:
    if any(readings(written)):
        hint = "multiply instead, as in `n * k <= m` for `k <= m / n`"
        _refuse(written.span, "a condition divides only by a constant", hint)
    value = value_of(written, lambda _: 0)
    if not 0 < abs(value) <= LARGEST_DIVISOR:
        hint = f"divide by a number from 1 to {LARGEST_DIVISOR}"
        _refuse(written.span, f"a condition can't divide by {value}", hint)
    return Numeral(written.span, value)


def _field(whole: Reading, written: syntax.Select) -> Type:
    type, label = whole.type, written.label
    constructors = type.datatype.constructors if isinstance(type, Applied) else []
    if not constructors or any(label.text not in each.labels for each in constructors):
        others = [name for each in constructors for name in each.labels]
        meant = nearest(label.text, set(others) - {label.text})
        hint = f"did you mean `{meant}`?" if meant else "every constructor must have the label"
        if label.text in ("len", "length", "size"):
            hint = f"write `len({whole.spelled()})`"
        _refuse(label.span, f"not every `{type}` has a field `{label.text}`", hint, "type/field")
    assert isinstance(type, Applied)
    home = type.datatype.span
    is_hidden = is_private(label.text) or all(is_private(each.name) for each in constructors)
    if is_hidden and home and home.source is not label.span.source:
        message = f"the field `{label.text}` is private to the file that declares `{type}`"
        _refuse(label.span, message, "pass its value as a parameter", "name/private")
    return type.fields(constructors[0])[constructors[0].labels.index(label.text)]
