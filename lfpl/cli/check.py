"""Check programs, and print each function's signature with its aspects.

Aspect 1: the argument may be destroyed. 2: it is only read, and the result may share its cells.
3: it is only read, and the result shares nothing with it.
"""

import sys
from argparse import Namespace

from lfpl.aspects.signature import Signature
from lfpl.checked import Checked
from lfpl.cli import console, exit_code, inputs
from lfpl.cli.parser import Parser
from lfpl.core.tree import Function
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import ArgumentError, CompileError, Error
from lfpl.diagnostics.source import Span
from lfpl.tools.acceptance import accepted, diagnose, warnings
from lfpl.tools.checks import count_checks


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help="the programs")
    inputs.add_rules(parser)
    add(
        "--why",
        metavar="NAME",
        help="show what gives each parameter its aspect, and each constructor its cell",
    )
    add("--json", action="store_true", help="print the signatures and the errors as JSON")


def execute(options: Namespace) -> int:
    if options.why is not None:
        if options.json or len(options.files) > 1:
            raise ArgumentError("`--why` takes one file, and has no `--json` form")
        return _why(options.files[0], options.why, options.rules)
    if options.json:
        return _report_json(options.files, options.rules)
    several = len(options.files) > 1
    return max(_report(path, options.rules, several) for path in options.files)


def _report(path: str, rules: str, with_name: bool) -> int:
    """One file's signatures or errors. A bad file doesn't stop the next."""
    try:
        checked = inputs.accepted_file(path, rules)
    except Error as error:
        console.report(error)
        return exit_code(error)
    if not checked.signatures:
        inputs.tell_nothing_defined(checked)
        return console.SUCCESS
    heading = [f"-- {path}"] if with_name else []
    console.output("\n".join([*heading, *map(str, checked.signatures.values())]))
    console.warn(warnings(checked))
    return console.SUCCESS


def _why(path: str, name: str, rules: str) -> int:
    checked = inputs.checked_file(path, rules)
    # Reasons help most when the program is rejected, so they come whenever there are any.
    if name in checked.functions or not checked.diagnostics:
        function = checked.function(name)
        console.output(shown := str(checked.signatures[function.name]))
        if (owning := _owning(checked, function)) and str(owning) != shown:
            console.output(f"{owning}    -- where it owns its arguments")
        if notes := checked.why_aspects(function) + checked.why_cells(function):
            console.output(console.renderer(sys.stdout).notes(notes))
    accepted(checked)
    console.warn(warnings(checked, checked.function(name)))
    return console.SUCCESS


def _report_json(paths: list[str], rules: str) -> int:
    import json

    functions: list[dict[str, object]] = []
    diagnostics: list[Diagnostic] = []
    for path in paths:
        try:
            checked = inputs.checked_file(path, rules)
        except CompileError as error:
            diagnostics += error.diagnostics
            continue
        origin = {"file": path} if len(paths) > 1 else {}
        checks = count_checks(checked)
        for name, signature in checked.signatures.items():
            owning = _owning(checked, checked.module.functions[name])
            more = {"owning": owning and _signature(owning), "checks": checks[name]}
            functions.append(_signature(signature) | more | origin)
        diagnostics += diagnose(checked) + warnings(checked)
    errors = [_diagnostic(diagnostic) for diagnostic in diagnostics]
    console.output(json.dumps({"functions": functions, "diagnostics": errors}))
    return (
        console.REJECTED
        if any(each.severity == "error" for each in diagnostics)
        else console.SUCCESS
    )


def _owning(checked: Checked, function: Function) -> Signature | None:
    report = checked.report(function)
    return report.signature() if report else None


def _signature(signature: Signature) -> dict[str, object]:
    params = zip(signature.params, signature.types, signature.aspects, strict=True)
    return {
        "name": signature.name,
        "result": str(signature.result),
        "tangled": signature.tangled,
        "allocates": signature.allocates,
        "impure": signature.impure,
        "contract": list(signature.clauses),
        "heapfree": [str(variable) for variable in signature.heapfree],
        "ordered": [str(variable) for variable in signature.ordered],
        "params": [
            {"name": name, "type": str(type), "aspect": aspect} for name, type, aspect in params
        ],
    }


def _diagnostic(diagnostic: Diagnostic) -> dict[str, object]:
    fields = {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        **_place(diagnostic.span),
        "label": diagnostic.label,
        "notes": [{"message": note.message, **_place(note.span)} for note in diagnostic.notes],
        "hint": diagnostic.hint,
        "rendered": str(CompileError([diagnostic])),
    }
    if found := diagnostic.counterexample:
        keys = "function", "args", "safe", "in_place"
        fields["counterexample"] = {key: getattr(found, key) for key in keys}
    return fields


def _place(span: Span) -> dict[str, object]:
    return {"file": span.source.name, "line": span.line, "column": span.column}
