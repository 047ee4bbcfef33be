"""Takes a program's definitions and signatures, and enters its functions in the scope.

Each function is made before any body is read, so that calls can point to it. Its body, and its
types unless it has a signature, are placeholders until inference fills them in.
"""

from collections.abc import Sequence

from lfpl.core.builtins import N
from lfpl.core.primitives import RESERVED
from lfpl.core.tree import Function, Local, Number
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.wording import plural
from lfpl.parse import syntax
from lfpl.types.annotations import apply_signature
from lfpl.types.scope import Scope, defined_twice, named_like_constructor


def blank_function(definition: syntax.Definition, prefix: str) -> Function:
    name = definition.name
    params = [Local(param.span, N, param.text) for param in definition.params]
    body, mutable = Number(name.span, N, 0), definition.mutable
    return Function(name.span, prefix + name.text, (), params, N, body, None, mutable=mutable)


def declare_functions(
    scope: Scope, declarations: Sequence[syntax.Declaration]
) -> dict[Function, syntax.Definition]:
    definitions = {}
    for definition in declarations:
        if not isinstance(definition, syntax.Definition):
            continue
        name = definition.name
        if error := _misnamed(scope, name):
            error.function = scope.assembly.prefix + name.text
            scope.report(error)
            scope.broken.add(name.text)
        else:
            function = scope.functions[name.text] = blank_function(
                definition, scope.assembly.prefix
            )
            definitions[function] = definition
    signatures: dict[str, syntax.SignatureDecl] = {}
    for signature in declarations:
        if isinstance(signature, syntax.SignatureDecl):
            reported = len(scope.diagnostics)
            first = signatures.setdefault(signature.name.text, signature)
            if not _attach(scope, signature, first):
                scope.broken.add(signature.name.text)
            for error in scope.diagnostics[reported:]:
                error.function = scope.assembly.prefix + signature.name.text
    return definitions


def _misnamed(scope: Scope, name: syntax.Name) -> Diagnostic | None:
    if first := scope.functions.get(name.text):
        hint = "rename one of them, or join their cases in one `match`"
        return defined_twice(name, first.span, hint)
    if name.text in RESERVED:
        return defined_twice(name, None)
    if constructor := scope.constructors.get(name.text):
        return named_like_constructor(name, "function", constructor)
    return None


def _attach(scope: Scope, signature: syntax.SignatureDecl, first: syntax.SignatureDecl) -> bool:
    name = signature.name
    function = scope.functions.get(name.text) if name.text in scope.assembly.values else None
    if name.text in scope.broken:
        return False
    if first is not signature:
        error = defined_twice(name, first.name.span, "keep one of the signatures")
        error.message = f"`{name.text}` has two signatures"
    elif function is None:
        define = f"define it with `def {name.text}(...) = ...`, or remove the signature"
        error = Diagnostic(
            "name/signature-alone",
            f"`{name.text}` has a signature but no definition",
            name.span,
            "never defined",
            hint=scope.suggest(name.text, scope.functions, define),
        )
    elif len(signature.params) != len(function.params):
        error = Diagnostic(
            "type/parameter-count",
            f"`{name.text}` has {plural(len(function.params), 'parameter')}, "
            f"but its signature has {len(signature.params) or 'none'}",
            function.span,
            f"defined with {plural(len(function.params), 'parameter')}",
            [Note(f"declared with {plural(len(signature.params), 'parameter')}", signature.span)],
            "give one type for each parameter, with commas between them: `f : N, L(N) -> N`"
            + "; with none, write `f : -> N`" * (not function.params),
        )
    elif not apply_signature(scope, signature, function):
        return False
    elif signature.promises or signature.cells:
        from lfpl.types.contracts import read_contract

        try:
            function.contract = read_contract(signature, function)
        except CompileError as refusal:
            [error] = refusal.diagnostics
        else:
            return True
    else:
        return True
    scope.report(error)
    return False
