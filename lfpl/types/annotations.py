"""Types as they are written, in signatures and in datatypes: syntax to terms."""

from lfpl import limits
from lfpl.core.builtins import PAIRS, N
from lfpl.core.tree import Declared, Function
from lfpl.core.types import Datatype, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.wording import plural
from lfpl.parse import syntax
from lfpl.types.scope import Scope
from lfpl.types.unify import Resolver, Shape, Term, TooLarge, too_large

FROM_OTHER_LANGUAGES = {
    **dict.fromkeys(("int", "integer", "nat", "num", "i64", "bool", "boolean"), "N"),
    "list": "L",
    "tree": "T",
}


class TypeReader:
    """Reads the types of one declaration. Only a signature may bring in new `variables`."""

    def __init__(self, scope: Scope, owner: Datatype | None = None) -> None:
        self.scope = scope
        self.owner = owner
        self.variables = {param.name: param for param in owner.params} if owner else {}
        self.mentioned: dict[Datatype, None] = {}
        self.reported: set[str] = set()
        self.failed = False

    def read(self, written: syntax.TypeExpr) -> Term:
        try:
            return self._read(written, 1)
        except TooLarge:
            return self._fail("", too_large("this type", written.span))

    def settle(self, term: Term, written: syntax.TypeExpr) -> Type:
        """The type of a term that was read. Its datatypes must know what they store by now."""
        try:
            return Resolver(lambda _: N).resolve(term)
        except TooLarge:
            return self._fail("", too_large("this type", written.span))

    def _read(self, written: syntax.TypeExpr, depth: int) -> Term:
        if depth > limits.TYPE_DEPTH:
            raise TooLarge
        if isinstance(written, syntax.TypePair):
            sides = [self._read(side, depth + 1) for side in (written.left, written.right)]
            return Shape(PAIRS[written.operator].datatype, *sides)
        name = written.name
        args = [self._read(arg, depth + 1) for arg in written.args]
        if name in self.scope.broken_types:
            self.failed = True
            return N
        if datatype := self.scope.datatypes.get(name):
            if len(args) != len(datatype.params):
                return self._fail(name, _wrong_arity(written, datatype))
            self.mentioned[datatype] = None
            return Shape(datatype, *args)
        if not args and not self.owner and self.scope.is_variable(name):
            self.variables.setdefault(name, Variable(name))
        if not args and name in self.variables:
            return self.variables[name]
        return self._fail(name, self._unknown(written))

    def _fail(self, name: str, diagnostic: Diagnostic) -> Type:
        self.failed = True
        if name not in self.reported:
            self.reported.add(name)
            self.scope.report(diagnostic)
        return N

    def _unknown(self, written: syntax.TypeName) -> Diagnostic:
        name, scope = written.name, self.scope
        hint = scope.suggest(
            name, scope.datatypes, "declare it with `type`; a type variable is one capital letter"
        )
        if name == "T" and written.args:
            hint = "the built-in tree is hidden in a file with its own `leaf` or `node`"
        elif self.owner and scope.is_variable(name) and not written.args:
            params = ", ".join([*self.variables, name])
            hint = f"make it a parameter: `type {self.owner.name}({params}) = ...`"
        elif _ends_in_aspect(scope, name):
            hint = "an aspect can only follow the whole type of a parameter"
        elif FROM_OTHER_LANGUAGES.get(name.lower()) in scope.datatypes:
            hint = f"here that type is called `{FROM_OTHER_LANGUAGES[name.lower()]}`"
        return Diagnostic(
            "name/unknown-type", f"there is no type `{name}`", written.span, "not a type", hint=hint
        )


def _wrong_arity(written: syntax.TypeName, datatype: Datatype) -> Diagnostic:
    name, params = datatype.name, datatype.params
    example = f"{name}({', '.join(['N'] * len(params))})" if params else name
    hint = f"write it like `{example}`"
    if len(name) == 1 and not written.args:
        hint += f"; as `{name}` names a type, a type variable needs another letter"
    return Diagnostic(
        "type/type-arguments",
        f"the type `{name}` takes {plural(len(params), 'argument')}",
        written.span,
        f"given {plural(len(written.args), 'argument')}",
        hint=hint,
    )


def _ends_in_aspect(scope: Scope, name: str) -> bool:
    letter = name[:-1].rstrip("'")
    return (
        name[-1] in "123" and len(letter) == 1 and letter.isupper() and name not in scope.datatypes
    )


def _split_aspect(scope: Scope, param: syntax.Param) -> tuple[syntax.TypeExpr, int | None]:
    """`N3` is `N^3`, and `A ** B2` is `(A ** B)^2`."""
    pairs = []
    last = param.type
    while isinstance(last, syntax.TypePair):
        pairs.append(last)
        last = last.right
    if param.aspect is not None or last.args or not _ends_in_aspect(scope, last.name):
        return param.type, param.aspect
    type: syntax.TypeExpr = syntax.TypeName(last.span, last.name[:-1], [])
    for pair in reversed(pairs):
        type = syntax.TypePair(pair.span, pair.operator, pair.left, type)
    return type, int(last.name[-1])


def apply_signature(scope: Scope, signature: syntax.SignatureDecl, function: Function) -> bool:
    """Give `function` the type that `signature` declares, unless the signature is in error."""
    reader = TypeReader(scope)
    params = [_split_aspect(scope, param) for param in signature.params]
    written = [*(type for type, _ in params), signature.result]
    *types, result = [reader.settle(reader.read(type), type) for type in written]
    if reader.failed:
        return False
    for name in signature.heapfree:
        if name.text not in reader.variables:
            scope.report(
                Diagnostic(
                    "name/type-variable",
                    f"`{name.text}` is not a type variable of this signature",
                    name.span,
                    "not in the types before it",
                    hint="`heapfree` lists variables of the parameters' or the result's types",
                )
            )
            return False
    function.variables = tuple(reader.variables.values())
    function.result = result
    for param, type in zip(function.params, types, strict=True):
        param.type = type
    heapfree = {name.text for name in signature.heapfree}
    function.declared = Declared(
        signature.span,
        tuple(param.span for param in signature.params),
        tuple(aspect for _, aspect in params),
        signature.allocates,
        tuple(variable for variable in function.variables if variable.name in heapfree),
        signature.tangled,
    )
    return True
