"""The wording of names that another module has, and the imports that would bring them."""

import os
from functools import cache

from lfpl.diagnostics.diagnostic import Diagnostic, Idea
from lfpl.diagnostics.source import Span
from lfpl.modules import files
from lfpl.modules.assembly import Assembly, is_private
from lfpl.modules.listing import not_exported
from lfpl.parse import syntax
from lfpl.parse.parser import parse_file
from lfpl.types.scope import Scope


@cache
def library() -> dict[str, Assembly]:
    """The modules of `std`, the likeliest first. Only their names are of use."""
    names = sorted(files.modules_in(files.STD_FOLDER), key=lambda n: (n != "list", n != "option"))
    paths = {name: os.path.join(files.STD_FOLDER, name + files.SUFFIX) for name in names}
    return {name: Assembly([parse_file(files.read(path)).file]) for name, path in paths.items()}


def unknown_in_module(scope: Scope, name: syntax.Name) -> Diagnostic:
    alias, _, text = name.text.partition(".")
    if alias in scope.modules:
        return not_exported(scope.modules[alias].assembly, alias, text, name)
    hint = scope.suggest(alias, scope.modules, f"import it first: `import {alias}`")
    message = f"there is no module `{alias}` here"
    error = Diagnostic("name/unknown-module", message, name.span, "not imported", hint=hint)
    if alias in library():
        _offer(error, f"add `import {files.STD}.{alias}`", *_new_import(scope, alias, error.span))
    return error


def import_for(scope: Scope, name: str, error: Diagnostic, is_type: bool = False) -> Diagnostic:
    """Makes the hint an import, if a module that is imported or is in `std` has the name."""
    if is_private(name):
        return error
    for written in scope.assembly.declarations:
        if isinstance(written, syntax.ImportDecl):
            module = scope.modules[written.name.text].assembly
            if entry := _entry(module, name, is_type):
                hint = f"write `{written.name.text}.{name}`, or list `{entry}` in its `import`"
                if written.listed:
                    return _offer(error, hint, _after(written.listed[-1].span), f", {entry}")
                return _offer(error, hint, _after(written.span), f" ({entry})")
    for alias, module in library().items():
        if entry := _entry(module, name, is_type):
            line = f"{alias} ({entry})"
            hint = f"`{files.STD}.{alias}` has it: add `import {files.STD}.{line}`"
            return _offer(error, hint, *_new_import(scope, line, error.span))
    return error


def _entry(module: Assembly, name: str, is_type: bool) -> str | None:
    """What to list: for a constructor, its type."""
    for each in module.types.values() if not is_type else ():
        constructors = each.constructors if isinstance(each, syntax.DatatypeDecl) else []
        if any(constructor.name.text == name for constructor in constructors):
            return each.name.text
    return name if name in (module.types if is_type else module.values) else None


def _after(span: Span) -> Span:
    return Span(span.source, span.end, span.end)


def _new_import(scope: Scope, what: str, use: Span) -> tuple[Span, str]:
    line = f"import {files.STD}.{what}"
    own = [each for each in scope.assembly.declarations if each.span.source is use.source]
    if imports := [each for each in own if isinstance(each, syntax.ImportDecl)]:
        return _after(imports[-1].span), f"\n{line}"
    # After a comment that heads the file, which a blank line ends.
    start = use.source.text.find("\n\n", 0, own[0].span.start if own else 0)
    start = 0 if start < 0 or not use.source.text.startswith("--") else start + 2
    return Span(use.source, start, start), f"{line}\n\n"


def _offer(error: Diagnostic, hint: str, place: Span, text: str) -> Diagnostic:
    error.hint, error.remedy = hint, Idea(hint, [(place, text)])
    return error
