"""A generated program as a tree, and its source. oracle.py gives the same tree its meaning."""

import re
from typing import NamedTuple

from tests.differential.systems import shapes
from tests.differential.systems.shapes import UNIT, written


class Node(NamedTuple):
    """`detail` is a name, a label, an operator, a value, or the variables that it binds."""

    form: str
    type: object
    parts: tuple = ()
    detail: object = None


class Param(NamedTuple):
    name: str
    type: object
    is_mut: bool = False


class Definition(NamedTuple):
    """Without a signature, it starts by saying its parameters' types."""

    name: str
    params: tuple
    body: Node
    has_signature: bool


# Stands for an `else`, or for the bound of a view, that is left out.
ABSENT = Node("absent", UNIT)
NOTHING = Node("block", UNIT)


def constant(type, value):
    return Node("literal", type, (), value)


def binary(name, left, right):
    return Node("binary", left.type, (left, right), name)


def test(name, left, right):
    return Node("test", shapes.N, (left, right), name)


def library(name, type, *args):
    return Node("library", type, args, name)


def length(array):
    return library("len", shapes.N, array)


def block(*statements):
    return Node("block", statements[-1].type if statements else UNIT, statements)


def assign(place, value):
    return Node("assign", UNIT, (place, value))


def let(name, value):
    return Node("let", UNIT, (value,), name)


def nodes(root):
    yield root
    for part in root.parts:
        yield from nodes(part)


_TEMPLATES = {
    "absent": "",
    "variable": "{detail}",
    "index": "{0}[{1}]",
    "view": "{0}[{1}..{2}]",
    "field": "{0}.{detail}",
    "binary": "({0} {detail} {1})",
    "test": "({0} {detail} {1})",
    "logic": "({0} {detail} {1})",
    "unary": "({detail}({0}))",
    "convert": "({0} {detail} {type})",
    "pair": "({0} ** {1})",
    "cons": "({0} :: {1})",
    "array": "[|{all}|]",
    "construct": "{detail}({all})",
    "library": "{detail}({all})",
    "call": "{detail}({all})",
    "apply": "{detail}({all})",
    "mut": "mut {0}",
    "let": "let {detail} = {0}",
    "unpair": "let {detail[0]} ** {detail[1]} = {0}",
    "assign": "{0} := {1}",
    "while": "while {0} {1}",
    "range": "for {detail} in {0}..{1} {2}",
    "each": "for {detail} in {0} {1}",
    "break": "break",
    "continue": "continue",
    "return": "return {0}",
    "abort": "abort({0})",
    "assert": "assert({0})",
    "uncons": "(match {0} with [] => {1} | {detail[0]} :: {detail[1]} => {2})",
    "unwrap": "(match {0} with none => {1} | some({detail[0]}) => {2})",
    "switch": "(match {0} with {detail[0]} => {1} | _ => {2})",
}


def text(node):
    parts = [text(part) for part in node.parts]
    match node.form:
        case "literal":
            return shapes.literal(node.type, node.detail)
        case "block":
            inner = ";\n".join(parts).replace("\n", "\n  ")
            return f"{{\n  {inner}\n}}" if len(inner) > 40 or "\n" in inner else f"{{ {inner} }}"
        case "if":
            return f"(if {parts[0]} then {parts[1]}{parts[2] and ' else '}{parts[2]})"
        case "fn":
            params = ", ".join(f"{name}: {written(type)}" for name, type in node.detail)
            return f"(fn({params}) => {parts[0]})"
    type = written(node.type) if node.form == "convert" else None
    return _TEMPLATES[node.form].format(*parts, all=", ".join(parts), detail=node.detail, type=type)


def _defined(definition):
    name, params, body, has_signature = definition
    heading = f"def {name}({', '.join('mut ' * p.is_mut + p.name for p in params)}) = "
    if has_signature:
        types = ", ".join("mut " * p.is_mut + written(p.type) for p in params)
        return f"{name} : {types} -> {written(body.type)} allocates\n{heading}{text(body)}"
    typed = [let(f"_: {written(p.type)}", Node("variable", p.type, (), p.name)) for p in params]
    return heading + text(block(*typed, *(body.parts if body.form == "block" else [body])))


def source(definitions):
    """It imports and declares only what it uses."""
    code = "\n".join(map(_defined, definitions))
    used = {
        "import std.array": r"array\.",
        "import std.vector (Vector)": r"[Vv]ector",
        "import std.option (Option)": r"Option|some\(|none",
        **{shapes.declaration(name): f"{name}|{name.lower()}" for name in shapes.RECORDS},
    }
    return "\n".join([*(line for line, sign in used.items() if re.search(sign, code)), code])
