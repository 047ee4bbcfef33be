"""Takes an `import` and the module that it found, and enters the names that it brings."""

from collections.abc import Iterator

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.wording import nearest
from lfpl.modules.assembly import Assembly, is_private
from lfpl.modules.files import dotted
from lfpl.parse import syntax

NAMES_SHOWN = 8


def add_import(module: Assembly, written: syntax.ImportDecl, other: Assembly) -> list[Diagnostic]:
    """Gives the errors."""
    alias = written.name
    if module.imports.setdefault(alias.text, other) is not other:
        message = f"two modules are imported as `{alias.text}`"
        hint = f"give one another name: `import {dotted(written)} as {alias.text}2`"
        return [Diagnostic("name/defined-twice", message, alias.span, "the second", hint=hint)]
    return [error for name in written.listed for error in _list(module, name, other, alias.text)]


def _list(module: Assembly, name: syntax.Name, other: Assembly, alias: str) -> Iterator[Diagnostic]:
    text, type = name.text, other.types.get(name.text)
    if is_private(text) or not (type or text in other.values):
        # A name may be missing only because its declaration has an error.
        if is_private(text) or not other.own_errors:
            yield not_exported(other, alias, text, name)
        module.whole = False
        return
    values = [text] * (text in other.values)
    if isinstance(type, syntax.DatatypeDecl):
        values += [each.name.text for each in type.constructors if not is_private(each.name.text)]
    if type:
        own = module.types[text].name if text in module.types else None
        yield from _enter(module.listed_types, text, other, own, name, alias)
    for value in values:
        yield from _enter(module.listed_values, value, other, module.values.get(value), name, alias)


def _enter(
    listed: dict[str, Assembly],
    text: str,
    other: Assembly,
    own: syntax.Name | None,
    entry: syntax.Name,
    alias: str,
) -> Iterator[Diagnostic]:
    if own is None and listed.setdefault(text, other) is other:
        return
    how = "imported" if text == entry.text else f"imported with `{entry.text}`"
    yield Diagnostic(
        "name/defined-twice",
        f"`{text}` is {how}, and is also {'defined here' if own else 'imported from elsewhere'}",
        entry.span,
        "imported here",
        [Note("defined here", own.span)] if own else [],
        f"leave `{entry.text}` out of this list, and write `{alias}.{text}` where it is meant",
    )


def not_exported(module: Assembly, alias: str, text: str, use: syntax.Name) -> Diagnostic:
    """For a name that another module doesn't have, or keeps to itself."""
    names = [each for each in (*module.values, *module.types) if not is_private(each)]
    if is_private(text) and (text in module.values or text in module.types):
        declared = module.values.get(text) or module.types[text].name
        return Diagnostic(
            "name/private",
            f"`{text}` is private to `{alias}`",
            use.span,
            "a name that starts with `_` is for its own file alone",
            [Note("declared here", declared.span)],
            f"use what `{alias}` makes public, or rename it there without the `_`",
        )
    if meant := nearest(text, names):
        hint = f"did you mean `{meant}`?"
    else:
        shown = ", ".join(f"`{each}`" for each in names[:NAMES_SHOWN]) or "no public name"
        hint = f"it has {shown}{' and more' * (len(names) > NAMES_SHOWN)}"
    message = f"the module `{alias}` has no `{text}`"
    return Diagnostic("name/not-in-module", message, use.span, "not declared there", hint=hint)
