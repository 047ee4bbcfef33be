"""The wording of the `resource` errors."""

from collections.abc import Mapping

from lfpl.aspects.body import DESTROYED
from lfpl.core.tree import Call, Function, Local, Operation
from lfpl.core.types import AFFINE, QUALIFIERS, Applied, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.resources.standing import Resource


def _what(resource: Resource) -> str:
    return f"`{resource.name}`" if resource.name else f"the `{resource.type}`"


def sort_of(type: Type) -> str:
    return f"`{type}` is {QUALIFIERS[type.qualifier]}"


def _broken(resource: Resource, fate: str) -> str:
    if resource.name:
        return f"`{resource.name}` is {fate}, but {sort_of(resource.type)}"
    return f"a value is {fate}, but its type {sort_of(resource.type)}"


def _made(resource: Resource, *shown: Span) -> list[Note]:
    if any((each.order, each.end) == (resource.made.order, resource.made.end) for each in shown):
        return []
    return [Note(f"{_what(resource)} comes from here", resource.made)]


class Complaints:
    """`functions` are those that the program's own file can name, by those names."""

    def __init__(self, functions: Mapping[str, Function]) -> None:
        self.functions = functions
        self.captures: set[Span] = set()

    def _ending(self, type: Applied) -> str:
        """How a value of this type is used up."""
        if type.is_function:
            return "call it, and have it use up what it captures"
        if type.datatype.is_ref:
            return "end it with `free` of `std.refs`" if type.qualifier & AFFINE else "give it back"
        enders = []
        for name, function in sorted(self.functions.items(), key=lambda each: len(each[0])):
            aspects = function.declared.aspects if function.declared else ()
            for param, aspect in zip(function.params, aspects, strict=False):
                is_its_kind = getattr(param.type, "datatype", None) is type.datatype
                if aspect == DESTROYED and is_its_kind and type.datatype.own_qualifier:
                    enders.append(f"`{name}`")
        if enders:
            return f"pass it to {' or '.join(list(dict.fromkeys(enders))[:3])}"
        if type.datatype.own_qualifier:
            return "match it, or pass it to a parameter that takes it, such as one with `^1`"
        return "take it apart, with `match` or `for`, and use each part"

    def used_again(self, resource: Resource, place: Span, earlier: Span) -> Diagnostic:
        is_in_a_loop = earlier.source is place.source and earlier.start >= place.start
        label = "used again here" + ", in a later round of the loop" * is_in_a_loop
        hint = "use it once, last of all; until then, only lend it to parameters of aspect 3"
        first = "it is first used here"
        if earlier in self.captures:
            first = "a closure takes it here, by capturing it"
            hint = "a closure can't borrow what it captures: give it the value as a parameter"
        elif is_in_a_loop:
            hint = "use it after the loop, or assign the variable a new value in each round"
        notes = [Note(first, earlier)] * (earlier is not place)
        return Diagnostic(
            "resource/used-twice",
            _broken(resource, "used twice"),
            place,
            label,
            notes + _made(resource, place, earlier),
            hint,
        )

    def copied(self, resource: Resource, place: Span) -> Diagnostic:
        message = _broken(resource, "copied")
        hint = "there can be only one of it: lend it to a `^3` parameter, or make another"
        label = "this would make a second one"
        return Diagnostic("resource/used-twice", message, place, label, _made(resource), hint)

    def not_given_back(self, param: Local, earlier: Span) -> Diagnostic:
        return Diagnostic(
            "resource/used-twice",
            f"`{param.name}` is used up, but a `mut` parameter must be given back",
            earlier,
            "used here",
            [Note("its last value goes back to the caller", param.span)],
            f"assign `{param.name}` a new value afterwards, or declare it `^1` in place of `mut`",
        )

    def dropped(
        self,
        resource: Resource,
        path: Span | None,
        used: Span | None = None,
        is_assigned: bool = False,
    ) -> Diagnostic:
        what, hint = _what(resource), self._ending(resource.type)
        message = _broken(resource, "dropped")
        if resource.overwritten and not used:
            path, is_assigned = resource.overwritten, True
        notes = [Note("on another path it is used here", used)] if used else []
        if not used and (call := resource.borrower) and call.function.name in self.functions:
            name = call.function.name
            notes.append(Note(f"`{name}` only borrows it", call.span))
            hint = f"if `{name}` is to end it, declare that parameter `^1`; or else {hint}"
        if not path:
            label = "this is never used"
            if resource.made.text == "_":
                label, hint = "this drops it", f"give it a name, and {hint}"
            return Diagnostic("resource/dropped", message, resource.made, label, notes, hint)
        label = "this overwrites it" if is_assigned else f"{what} is not used on this path"
        hint += " first" if is_assigned else ", on every path"
        return Diagnostic(
            "resource/dropped", message, path, label, notes + _made(resource, path), hint
        )

    def only_borrowed(self, resource: Resource, place: Span, declared: Span) -> Diagnostic:
        return Diagnostic(
            "resource/borrowed",
            f"{_what(resource)} is only borrowed, so it can't be used up, kept or captured",
            place,
            "this takes it",
            [Note(f"aspect 3 borrows, since {sort_of(resource.type)}", declared)],
            "only match it or lend it on; or else declare the parameter `^1` or `mut`",
        )

    def not_heap_free(self, call: Call, variable: Variable, type: Type) -> Diagnostic:
        name = call.function.name
        return Diagnostic(
            "resource/used-twice",
            f"`{name}` may use a value of `{variable}` twice, but here {sort_of(type)}",
            call.span,
            f"`{name}` says `where heapfree({variable})`",
            hint=f"remove that from the signature of `{name}`, if its body allows",
        )

    def compares_references(self, comparison: Operation, reference: Applied) -> Diagnostic:
        return Diagnostic(
            "type/unordered",
            f"this compares values that hold a `{reference}`",
            comparison.span,
            "a shared reference has no order",
            hint="compare what they hold, or ask whether two are one with `same` of `std.refs`",
        )
