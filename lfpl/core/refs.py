"""The types of references, and the primitives on them.

A *unique* reference is a constructor in a cell, so types/refs.py makes matches of its operations.
A *shared* one is the address of a block of one element, which is never freed. It counts as holding
no cell, so nothing follows it to free, copy or compare what it holds.
"""

from lfpl.core.builtins import TENSOR, N
from lfpl.core.primitives import Referring
from lfpl.core.types import AFFINE, QUALIFIERS, Datatype, Variable

# The label of a unique reference's field.
CONTENTS = "_contents"


def _reference(word: str, qualifier: int) -> Datatype:
    contents, is_unique = Variable("A"), bool(qualifier & AFFINE)
    datatype = Datatype(f"{word} Ref" if qualifier else "Ref", (contents,), has_cell=is_unique)
    datatype.is_ref, datatype.qualifier, datatype.own_qualifier = True, qualifier, qualifier
    if is_unique:
        datatype.declare("ref", contents, in_cell=True).labels = (CONTENTS,)
    return datatype


REFS = {word: _reference(word, qualifier) for qualifier, word in enumerate(QUALIFIERS)}
REF = REFS["unrestricted"]

# `R` and `S` stand for references of any qualifier, and `A` and `B` for their contents.
_R, _S, _A, _B = map(Variable, "RSAB")

MAKE = Referring("ref", (_A,), (1,), _R)
READ = Referring("_read_ref", (_R,), (3,), _A)
# Gives the old contents of a shared reference.
REPLACE = Referring("_replace", (_R, _A), (3, 1), _A)
SAME = Referring("_same", (_R, _R), (3, 3), N)
# None of these is left in the core.
WRITE = Referring("_write_ref", (_R, _B), (1, 1), _S)
SWAP = Referring("_swap", (_R, _B), (1, 1), TENSOR(_S, _A))
FREE = Referring("_free", (_R,), (1,), _A)

# Only `std` can name these.
LIBRARY = READ, WRITE, SWAP, FREE, SAME
