"""Print how many cells, beyond its arguments', each function can ever have in use.

With -f NAME and its ARGs, print the bound at those arguments: `lfpl run --heap` needs no more.
"""

import sys
from argparse import Namespace

from lfpl import limits
from lfpl.boundary.conditions import check_requires
from lfpl.bounds import Bound, NoBound
from lfpl.checked import Checked
from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.instance import instance_of
from lfpl.record import record

_BYTES = "heap_bytes", "stack", "stack_bytes"


@record
class _FunctionBound:
    """`values` are the arguments that it is asked at, if any."""

    function: Function
    type_args: tuple[Type, ...] | None
    values: list[object] | None
    bound: Bound | NoBound

    @property
    def cells(self) -> int | None:
        """The bound as a number, if there is one and the arguments or its form settle it."""
        varies = self.values is None and isinstance(self.bound, Bound) and self.bound.degree
        return None if varies else self.bound.cells(self.values or ())


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the program")
    add("args", metavar="ARG", nargs="*", default=[], help="arguments to evaluate the bound at")
    inputs.add_function(parser, "the function to bound (default: all)")
    inputs.add_rules(parser)
    highest = f"the highest degree to try (default: {limits.BOUND_DEGREE})"
    degrees = range(1, limits.HIGHEST_DEGREE + 1)
    add(
        "--degree",
        metavar="N",
        type=int,
        choices=degrees,
        default=limits.BOUND_DEGREE,
        help=highest,
    )
    add("--bytes", action="store_true", help="show the heap and the VM's stack in bytes too")
    add("--json", action="store_true", help="print the bounds as JSON")


def execute(options: Namespace) -> int:
    checked = inputs.accepted_file(options.file, options.rules)
    answers = _answers(checked, options.function, options.args, options.degree)
    sizes = [
        _bytes(checked, each, options.degree) for each in answers if options.json or options.bytes
    ]
    if options.json:
        console.output(
            _as_json(answers, sizes, whole_file=options.function is None and not options.args)
        )
    elif answers:
        console.output(_as_table(answers, sizes, evaluated=bool(options.args)))
        _explain(answers)
    elif checked.functions:
        console.tell(f"{checked.file.source.name} has no function that takes and gives only data")
    else:
        inputs.tell_nothing_defined(checked)
    return console.SUCCESS


def _answers(
    checked: Checked, name: str | None, words: list[str], degree: int
) -> list[_FunctionBound]:
    bounds = checked.bounds_up_to(degree)
    if words:
        function = inputs.entry(checked, name, words)
        values, type_args = inputs.arguments(checked, function, inputs.argument_texts(words))
        check_requires(function, values)
        return [
            _FunctionBound(function, type_args, values, bounds.bound(function, type_args, values))
        ]
    functions = [*checked.entries.values()] if name is None else [checked.entry(name)]
    bounds.plan_together(functions)
    return [_FunctionBound(each, None, None, bounds.bound(each)) for each in functions]


def _bytes(checked: Checked, answer: _FunctionBound, degree: int) -> dict[str, object]:
    """With no arguments, each type variable is `N`."""
    function, values = answer.function, answer.values
    cells = answer.bound if isinstance(answer.bound, Bound) else None
    type_args = answer.type_args or instance_of(function).type_args
    try:
        found = checked.footprint(function, type_args, cells, degree)
    except CompileError:
        return dict.fromkeys(_BYTES)
    sizes = found.heap_bytes(values), found.stack_text, found.stack_bytes(values)
    return dict(zip(_BYTES, sizes, strict=True))


def _as_table(
    answers: list[_FunctionBound], sizes: list[dict[str, object]], evaluated: bool
) -> str:
    from tabulate import tabulate

    headers = ["function", "cells beyond the arguments'", *["at these arguments"] * evaluated]
    rows: list[list[object]] = []
    for answer in answers:
        call = f"{answer.function.name}({', '.join(p.name for p in answer.function.params)})"
        rows.append([call, str(answer.bound), *[answer.cells] * evaluated])
    for row, each in zip(rows, sizes, strict=False):
        row += each["heap_bytes"], each["stack_bytes" if evaluated else "stack"]
    headers += ["heap bytes", "stack bytes"] * bool(sizes)
    return tabulate(rows, headers, disable_numparse=True)


def _explain(answers: list[_FunctionBound]) -> None:
    """Point at each allocation that can't be paid for, once for all the functions that reach it."""
    groups: dict[object, tuple[NoBound, list[str]]] = {}
    for answer in answers:
        if isinstance(found := answer.bound, NoBound):
            cause = found.notes[0].span if found.notes else found.message
            groups.setdefault(cause, (found, []))[1].append(f"`{answer.function.name}`")
    render = console.renderer(sys.stderr)
    for found, names in groups.values():
        console.tell("\n" + render.remark(found.message, ", ".join(names)))
        if found.notes:
            console.tell(render.notes(found.notes))
    for hint in dict.fromkeys(found.hint for found, _ in groups.values()):
        console.tell(render.remark("hint", hint))


def _as_json(
    answers: list[_FunctionBound], sizes: list[dict[str, object]], whole_file: bool
) -> str:
    import json

    fields = [_fields(answer) | each for answer, each in zip(answers, sizes, strict=True)]
    if whole_file:
        named = zip(answers, fields, strict=True)
        return json.dumps({"functions": [{"name": a.function.name, **each} for a, each in named]})
    return json.dumps(fields[0])


def _fields(answer: _FunctionBound) -> dict[str, object]:
    if isinstance(found := answer.bound, Bound):
        return {"bound": str(found), "cells": answer.cells, "degree": found.degree}
    notes = [
        {"message": note.message, "line": note.span.line, "column": note.span.column}
        | (
            {}
            if note.span.source is answer.function.span.source
            else {"file": note.span.source.name}
        )
        for note in found.notes
    ]
    return {"bound": None, "cells": None, "degree": None, "message": found.message, "notes": notes}
