"""The rules of CONTRIBUTING.md that are about the source itself. `make lint` holds the layers."""

import ast
import re
from collections import defaultdict
from pathlib import Path
from typing import get_args

from lfpl.core import tree
from lfpl.ir import nodes
from lfpl.vm._core import OPCODES

PACKAGE = Path(__file__).parents[1] / "lfpl"
MODULES = {path: ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}
UNIONS = tree.Expr, tree.Pattern, nodes.Instr, nodes.Exit
NODES = {node.__name__ for union in UNIONS for node in get_args(union)}


def every(kind):
    for path, module in MODULES.items():
        for node in ast.walk(module):
            if isinstance(node, kind):
                yield f"{path.relative_to(PACKAGE)}:{node.lineno}", node


def test_no_class_name_is_used_twice():
    places = defaultdict(list)
    for place, declared in every(ast.ClassDef):
        places[declared.name.lstrip("_")].append(place)
    assert {name: found for name, found in places.items() if len(found) > 1} == {}


def is_over_nodes(match):
    patterns = (each for case in match.cases for each in ast.walk(case.pattern))
    classes = [ast.unparse(each.cls) for each in patterns if isinstance(each, ast.MatchClass)]
    return any(name.rpartition(".")[2] in NODES for name in classes)


def test_every_match_over_nodes_ends_in_assert_never():
    matches = {place: match for place, match in every(ast.Match) if is_over_nodes(match)}
    assert len(matches) > 20
    endings = {place: ast.unparse(match.cases[-1].body[0]) for place, match in matches.items()}
    assert [place for place, last in endings.items() if not last.startswith("assert_never(")] == []


def test_each_opcode_has_a_sentence():
    listed = (PACKAGE / "vm" / "opcodes.h").read_text("utf-8")
    described = re.findall(r"/\* [A-Z][^/]*\. \*/ \\\n *X\((\w+),", listed)
    assert described == [name for name, _ in OPCODES]
