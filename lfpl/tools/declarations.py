"""Takes a checked file, and gives one line of LFPL for each name that it can use."""

from lfpl.aspects.body import DESTROYED, SHARED
from lfpl.aspects.signature import Signature
from lfpl.checked import Checked
from lfpl.core.builtins import CELL
from lfpl.core.primitives import FUNCTIONS
from lfpl.core.scalars import I64, SCALARS, Scalar
from lfpl.core.types import QUALIFIERS, Constructor, Datatype
from lfpl.parse import syntax
from lfpl.record import replace


def _range(scalar: Scalar) -> str:
    if scalar.is_float:
        return f"IEEE 754 floats of {scalar.bits} bits"
    return f"the integers from {scalar.smallest} to {scalar.largest}"


# Those that a file's own names hide.
BUILT_IN_TYPES = {
    **{
        each.name: f"type {each.name} -- {_range(each)}"
        for each in SCALARS
        if each.name.isidentifier() and each is not I64
    },
    "I64": "type alias I64 = N",
    "Bits": "type Bits(n) -- the unsigned integers of n bits, for n from 1 to 64",
    "Array": "type Array(A) -- one block of elements",
    "Ref": "type Ref(A) -- a reference, which is unique after `linear` or `affine`",
    "Bytes": "type alias Bytes = Array(U8)",
}


def signature_lines(checked: Checked) -> dict[str, str]:
    """The built-in functions, the constructors, and the functions that are free of type errors.

    Of `std`, only the first-order functions that the program reaches have been given a signature.
    """
    found = {
        name: Signature(name, (), each.params, each.result, each.aspects, each.allocates, ())
        for name, each in FUNCTIONS.items()
    }
    found |= {name: _signature(each) for name, each in checked.module.constructors.items()}
    found |= checked.signatures
    assembly, signatures = checked.assembly, checked.analysis.signatures
    for module in dict.fromkeys(assembly.imports.values()):
        for name in module.values:
            if signature := signatures.get(module.prefix + name):
                found |= dict.fromkeys(assembly.spellings(module, name), signature)
    return {name: str(replace(each, name=name)) for name, each in found.items()}


def datatype_lines(checked: Checked) -> dict[str, str]:
    found = dict(BUILT_IN_TYPES)
    found |= {name: _declaration(each) for name, each in checked.module.datatypes.items()}
    assembly = checked.assembly
    for module in (*assembly.imports.values(), assembly):
        for name, written in module.types.items():
            if isinstance(written, syntax.AliasDecl):
                spellings = [name] if module is assembly else assembly.spellings(module, name, True)
                found |= dict.fromkeys(spellings, written.span.excerpt(400))
    return found


def _signature(constructor: Constructor) -> Signature:
    types, aspects = constructor.fields, (SHARED,) * len(constructor.fields)
    if constructor.in_cell:
        types, aspects = (CELL, *types), (DESTROYED, *aspects)
    result = constructor.datatype(*constructor.datatype.params)
    return Signature(constructor.name, (), types, result, aspects, False, ())


def _declaration(datatype: Datatype) -> str:
    alternatives = []
    for constructor in datatype.constructors:
        types = [str(type) for type in _signature(constructor).types]
        for at, label in enumerate(constructor.labels, constructor.in_cell):
            types[at] = f"{label}: {types[at]}"
        fields = ", ".join(types)
        alternatives.append(f"{constructor.name}({fields})" if fields else constructor.name)
    heading = f"type {datatype(*datatype.params)}"
    if datatype.own_qualifier:
        heading = f"{QUALIFIERS[datatype.own_qualifier]} {heading}"
    return f"{heading} = {' | '.join(alternatives)}" if alternatives else heading
