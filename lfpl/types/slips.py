"""The wording of a type error that is about a statement, an array or a number's type."""

from lfpl.core.builtins import ARRAY, LIST, UNIT, N
from lfpl.core.types import Datatype
from lfpl.parse import syntax
from lfpl.types.environment import BareStatement, Referral, Written

_ON_BITS = ("|||", "^^^", "&&&", "<<<", ">>>", "~~~", "+%", "-%", "*%")


def systems_demand(parent: object, position: int, expected: str) -> str:
    """Who asks for the expected type, if it is one of these."""
    match parent:
        case BareStatement():
            return f"a statement before the last must give {expected}"
        case syntax.Assignment(place=place):
            return f"`{place.span.excerpt()}` is {expected}"
        case syntax.IfExpr() if position:
            return f"an `if` with no `else` must give {expected}"
        case syntax.While() | syntax.For() if position:
            return f"the body of a loop must give {expected}"
        case syntax.While():
            return f"a condition must be {expected}"
        case syntax.For(stop=stop):
            return f"this range is of {expected}" if stop else "`for` runs over a list or an array"
        case syntax.Index() | syntax.View():
            return f"an index must be {expected}" if position else "only an array has indices"
        case Referral():
            return f"a shared reference keeps the type of its contents, which is {expected}"
        case syntax.Unary(operator="!"):
            return "`!` reads a reference"
        case syntax.ArrayExpr():
            return f"the elements of this array are {expected}"
        case syntax.Conversion(wraps=wraps):
            return "`as%` converts only integers" if wraps else "`as` converts only numbers"
        case syntax.Binary(operator="<<<" | ">>>") if position:
            return f"the count of a shift must be {expected}"
    return ""


def systems_hint(
    written: Written, parent: object, position: int, found: Datatype | None, wanted: Datatype | None
) -> str:
    if found is None or wanted is None:
        return ""
    if isinstance(parent, Referral):
        return "only a `linear ref` or an `affine ref` may change the type of its contents"
    if syntax.is_dereference(parent) and found is N.datatype:
        return f"to negate a truth value, write `not {written.span.excerpt()}`"
    if found.is_ref and wanted.is_ref:
        return "a reference keeps its qualifier, and one that nothing decides is unrestricted"
    if found.is_ref:
        return f"for what a reference holds, write `!{written.span.excerpt()}`"
    if found.scalar and wanted.scalar:
        return _conversion(written, parent, position, found, wanted)
    if wanted is UNIT.datatype and (
        isinstance(parent, BareStatement) or _is_body(parent, position)
    ):
        if isinstance(written, syntax.Binary) and written.operator == "==":
            return "`==` compares: to assign, write `:=`"
        if isinstance(parent, syntax.IfExpr):
            return "add `else` and a value; or else assign this one, or `return` it"
        return "assign the value or `return` it; to drop it, write `let _ = ...`"
    if found is UNIT.datatype and isinstance(written, syntax.IfExpr) and not written.no:
        return "add an `else`, so that it has a value either way"
    if found is UNIT.datatype and isinstance(
        written, syntax.While | syntax.For | syntax.Assignment
    ):
        return "a block has the value of its last statement: put the result after this one"
    if {found, wanted} == {ARRAY, LIST}:
        return _lists_and_arrays(parent, found is LIST)
    if isinstance(parent, syntax.Assignment):
        return "a variable keeps its one type: for a value of another, start a new one with `let`"
    if isinstance(parent, syntax.For) and not parent.stop and found.scalar:
        return f"to count, write `0..{written.span.excerpt()}`"
    if isinstance(written, syntax.Text) and wanted.scalar:
        return "one character is a number, and is written in single quotes, as in `'a'`"
    if isinstance(parent, syntax.Binary) and parent.operator == "+" and found is ARRAY:
        return "`+` adds numbers only: to join arrays or text, use `append` from `std.array`"
    return ""


def _is_body(parent: object, position: int) -> bool:
    return isinstance(parent, syntax.IfExpr | syntax.While | syntax.For) and position > 0


def _conversion(
    written: Written, parent: object, position: int, found: Datatype, wanted: Datatype
) -> str:
    assert found.scalar and wanted.scalar
    text = written.span.excerpt()
    text = "..." if text.endswith("...") else text
    is_test = isinstance(parent, syntax.IfExpr | syntax.While | syntax.Guarded)
    operator = getattr(parent, "operator", "")
    if wanted is N.datatype and (is_test or operator in ("&&", "||", "not")):
        return f"a truth value is an `N`: compare it, as in `{text} != 0`"
    is_count = operator in ("<<<", ">>>") and position
    if found.scalar.is_float and operator in _ON_BITS and not is_count:
        return f"`{operator}` works on integers, and not on floats"
    if isinstance(parent, syntax.Conversion):
        return "to convert to or from a float, write `as`"
    if isinstance(written, syntax.Real):
        return f"write an integer here, or convert the `{wanted.name}` with `as F64`"
    operand = f"({text})" if isinstance(written, syntax.Binary | syntax.IfExpr) else text
    return f"nothing converts by itself: write `{operand} as {wanted.name}`"


def _lists_and_arrays(parent: object, is_a_list: bool) -> str:
    if isinstance(parent, syntax.Apply) and parent.name.text == "len":
        return "`len` is for arrays: for a list, use `length` from `std.list`"
    if is_a_list:
        return "an array is written `[|1, 2|]`, or made from a list by `from_list` of `std.array`"
    return "a list is written `[1, 2]`, or made from an array by `to_list` of `std.array`"
