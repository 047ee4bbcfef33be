"""Makes a failing program smaller, by cutting parts out of its tree."""

from dataclasses import replace

from tests.differential.dice import Dice
from tests.differential.systems import shapes
from tests.differential.systems.shapes import PAIR, UNIT, kind
from tests.differential.systems.tree import NOTHING, constant


def way_of_failing(judge, program):
    """Its error's type and first word, or None. A cut that loses a variable is another way."""
    try:
        judge(program)
    except Exception as error:
        return type(error), str(error).partition(":")[0][:30]
    return None


def smallest(judge, program, attempts=600):
    """A report on a program that `judge` fails, cut down while it fails in the same way."""
    way, start, improved = way_of_failing(judge, program), 0, False
    while attempts > 0:
        for at, smaller in enumerate(_cuts(program)):
            if at >= start and _size(smaller) < _size(program):
                attempts -= 1
                if attempts > 0 and way_of_failing(judge, smaller) == way:
                    program, start, improved = smaller, at, True
                    break
        else:
            if not improved:
                break
            start, improved = 0, False
    try:
        judge(program)
    except Exception as error:
        return f"{error!r}\n{program}"
    return f"it fails only at times\n{program}"


def _size(program):
    return len(program.source) + len(program.arguments)


def _cuts(program):
    yield from (replace(program, arguments=[each]) for each in program.arguments)
    definitions = program.definitions
    for at, each in reversed(list(enumerate(definitions))):
        before, after = definitions[:at], definitions[at + 1 :]
        if after:
            yield replace(program, definitions=before + after)
        else:
            for body in _with_less_result(each.body):
                yield replace(program, definitions=[*before, each._replace(body=body)])
        for body in _simpler(each.body):
            yield replace(program, definitions=[*before, each._replace(body=body), *after])


def _with_less_result(body):
    if body.form == "block" and body.parts and body.parts[-1].form == "pair":
        for side in body.parts[-1].parts:
            yield body._replace(type=side.type, parts=(*body.parts[:-1], side))


def _simpler(node):
    parts = node.parts
    if node.form == "block":
        for at in reversed(range(len(parts) - (node.type != UNIT))):
            yield node._replace(parts=parts[:at] + parts[at + 1 :])
    if node.form not in ("mut", "fn"):
        yield from (each for each in parts if each.type == node.type and each.form != "absent")
        if node.type == UNIT:
            yield NOTHING
        elif not shapes.has_vector(node.type) and kind(node.type) not in (PAIR, "fn"):
            yield constant(node.type, shapes.any_value(Dice(), node.type))
    for at, part in enumerate(parts):
        for simpler in _simpler(part):
            yield node._replace(parts=(*parts[:at], simpler, *parts[at + 1 :]))
