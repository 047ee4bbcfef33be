"""Print how many cells, beyond its arguments', each function can ever have in use.

With -f NAME and its ARGs, print the bound at those arguments: `lfpl run --heap` needs no more.
"""

import sys
from argparse import Namespace

from lfpl.boundary.conditions import check_requires
from lfpl.bounds import Bound, NoBound
from lfpl.checked import Checked
from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.core.tree import Function
from lfpl.record import record


@record
class _Answer:
    """`cells` is the bound as a number, if there is one and the arguments or its form settle it."""

    function: Function
    bound: Bound | NoBound
    cells: int | None


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the program")
    add("args", metavar="ARG", nargs="*", default=[], help="arguments to evaluate the bound at")
    inputs.add_function(parser, "the function to bound (default: all)")
    inputs.add_rules(parser)
    add("--json", action="store_true", help="print the bounds as JSON")


def execute(options: Namespace) -> int:
    checked = inputs.accepted_file(options.file, options.rules)
    answers = _answers(checked, options.function, options.args)
    if options.json:
        console.output(_as_json(answers, whole_file=options.function is None and not options.args))
    elif answers:
        console.output(_as_table(answers, evaluated=bool(options.args)))
        _explain(answers)
    elif checked.functions:
        console.tell(f"{checked.file.source.name} has no function that takes and gives only data")
    else:
        inputs.tell_nothing_defined(checked)
    return console.SUCCESS


def _answers(checked: Checked, name: str | None, words: list[str]) -> list[_Answer]:
    bounds = checked.bounds
    if words:
        function = inputs.entry(checked, name, words)
        values, type_args = inputs.arguments(checked, function, inputs.argument_texts(words))
        check_requires(function, values)
        found = bounds.bound(function, type_args, values)
        return [_Answer(function, found, found.cells(values))]
    answers = []
    for function in checked.entries.values() if name is None else [checked.entry(name)]:
        found = bounds.bound(function)
        varies = isinstance(found, Bound) and found.terms
        answers.append(_Answer(function, found, None if varies else found.cells(())))
    return answers


def _as_table(answers: list[_Answer], evaluated: bool) -> str:
    from tabulate import tabulate

    headers = ["function", "cells beyond the arguments'", *["at these arguments"] * evaluated]
    rows = []
    for answer in answers:
        call = f"{answer.function.name}({', '.join(p.name for p in answer.function.params)})"
        cells = "" if answer.cells is None else str(answer.cells)
        rows.append([call, str(answer.bound), *[cells] * evaluated])
    return tabulate(rows, headers, disable_numparse=True)


def _explain(answers: list[_Answer]) -> None:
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


def _as_json(answers: list[_Answer], whole_file: bool) -> str:
    import json

    if whole_file:
        return json.dumps({"functions": [{"name": a.function.name, **_fields(a)} for a in answers]})
    return json.dumps(_fields(answers[0]))


def _fields(answer: _Answer) -> dict[str, object]:
    if isinstance(found := answer.bound, Bound):
        return {"bound": str(found), "cells": answer.cells}
    notes = [
        {"message": note.message, "line": note.span.line, "column": note.span.column}
        | (
            {}
            if note.span.source is answer.function.span.source
            else {"file": note.span.source.name}
        )
        for note in found.notes
    ]
    return {"bound": None, "cells": None, "message": found.message, "notes": notes}
