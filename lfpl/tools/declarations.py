"""Takes a checked file, and gives one line of LFPL for each name that it can use."""

from lfpl.aspects.body import DESTROYED, SHARED
from lfpl.aspects.signature import Signature
from lfpl.checked import Checked
from lfpl.core.builtins import CELL
from lfpl.core.primitives import FUNCTIONS
from lfpl.core.types import Constructor, Datatype


def signature_lines(checked: Checked) -> dict[str, str]:
    """The built-in functions, the constructors, and the functions that are free of type errors."""
    found = {
        name: Signature(name, (), each.params, each.result, each.aspects, each.allocates, ())
        for name, each in FUNCTIONS.items()
    }
    found |= {name: _signature(each) for name, each in checked.module.constructors.items()}
    return {name: str(each) for name, each in (found | checked.analysis.signatures).items()}


def datatype_lines(checked: Checked) -> dict[str, str]:
    return {name: _declaration(each) for name, each in checked.module.datatypes.items()}


def _signature(constructor: Constructor) -> Signature:
    types, aspects = constructor.fields, (SHARED,) * len(constructor.fields)
    if constructor.in_cell:
        types, aspects = (CELL, *types), (DESTROYED, *aspects)
    result = constructor.datatype(*constructor.datatype.params)
    return Signature(constructor.name, (), types, result, aspects, False, ())


def _declaration(datatype: Datatype) -> str:
    alternatives = []
    for constructor in datatype.constructors:
        fields = ", ".join(map(str, _signature(constructor).types))
        alternatives.append(f"{constructor.name}({fields})" if fields else constructor.name)
    heading = f"type {datatype(*datatype.params)}"
    return f"{heading} = {' | '.join(alternatives)}" if alternatives else heading
