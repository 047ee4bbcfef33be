"""Source to a typed module, with no check of aspects."""

from lfpl.modules.assemble import assemble_whole
from lfpl.parse.decode import from_text
from lfpl.types.check import check_types

DATATYPES = """
type Option(A) = none | some(A)
type Tower = ground | storey(<>, Tower & Tower)
type Größe = klein' | groß(N)
"""


def typed(source):
    module, errors = check_types(assemble_whole(from_text(source, "test.lfpl")))
    assert [error.message for error in errors] == []
    return module


def taking(*types):
    """A module, and its function `f` whose parameters `a`, `b`, ... have these types."""
    names = ", ".join("abcdef"[: len(types)])
    module = typed(f"{DATATYPES}f : {', '.join(types)} -> N\ndef f({names}) = 0")
    return module, module.functions["f"]


def type_named(text):
    return taking(text)[1].params[0].type
