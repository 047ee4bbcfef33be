"""Source text to what the types pass makes of it."""

from lfpl.modules.assemble import assemble_whole
from lfpl.parse.decode import from_text
from lfpl.types.check import check_types


def check(text):
    return check_types(assemble_whole(from_text(text, "test.lfpl")))


def accepted(text):
    module, diagnostics = check(text)
    assert [(each.code, each.message) for each in diagnostics] == []
    return module


def errors(text):
    return check(text)[1]


def only_error(text):
    [error] = errors(text)
    return error


def type_of(text, name="f"):
    function = accepted(text).functions[name]
    params = ", ".join(str(param.type) for param in function.params)
    return f"{params} -> {function.result}".strip()


def notes(error):
    return [(note.message, note.span.text) for note in error.notes]
