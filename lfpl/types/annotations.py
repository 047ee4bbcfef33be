"""Types as they are written, in signatures and in datatypes: syntax to terms."""

from collections.abc import Callable
from itertools import chain

from lfpl import limits
from lfpl.core.builtins import PAIRS, N
from lfpl.core.closures import function_type
from lfpl.core.scalars import Kind
from lfpl.core.tree import Declared, Function
from lfpl.core.types import Applied, Datatype, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.wording import plural
from lfpl.parse import syntax
from lfpl.types.scope import Alias, Scope
from lfpl.types.unify import Resolver, Shape, Term, TooLarge, too_large

# The name of every variable that stands for a label: see core/closures.py.
LABEL = "fn"
FROM_OTHER_LANGUAGES = {
    **dict.fromkeys(("int", "integer", "nat", "num", "i64", "bool", "boolean"), "N"),
    **dict.fromkeys(("float", "double", "real"), "F64"),
    **dict.fromkeys(("string", "str", "text"), "Bytes"),
    **dict.fromkeys(("byte", "char"), "U8"),
    "list": "L",
    "tree": "T",
}


class TypeReader:
    """Reads the types of one declaration. `fresh` makes a variable for a name, or for a label.

    With an `owner`, which is a datatype's or an alias's name, no new name may be brought in.
    """

    def __init__(
        self,
        scope: Scope,
        variables: dict[str, Term],
        fresh: Callable[[str], Term],
        owner: str | None = None,
    ) -> None:
        self.scope, self.variables, self.fresh, self.owner = scope, variables, fresh, owner
        self.mentioned: dict[Datatype, None] = {}
        self.reported: set[str] = set()
        self.failed = False
        self.size = 0

    def read(self, written: syntax.TypeExpr) -> Term:
        self.size = 0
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
        self.size += 1
        if depth > limits.TYPE_DEPTH or self.size > limits.TYPE_SIZE:
            raise TooLarge
        if isinstance(written, syntax.TypePair):
            sides = [self._read(side, depth + 1) for side in (written.left, written.right)]
            return Shape(PAIRS[written.operator].datatype, *sides)
        if isinstance(written, syntax.TypeFunction):
            types = [self._read(each, depth + 1) for each in (*written.params, written.result)]
            return Shape(function_type(len(written.params)), *types, self.fresh(LABEL))
        name, scope = written.name, self.scope
        args = [self._read(arg, depth + 1) for arg in written.args]
        if name in scope.broken_types:
            self.failed = True
            return N
        if alias := scope.aliases.get(name):
            if len(args) != len(alias.written.params):
                return self._fail(name, _wrong_arity(written, len(alias.written.params)))
            return self._expand(alias, args, depth)
        datatype = scope.datatypes.get(name) or scope.fallbacks.get(name)
        if isinstance(datatype, Applied):
            whole = Shape(datatype.datatype, *datatype.args)
            return self._fail(name, _wrong_arity(written, 0)) if args else whole
        if datatype:
            if len(args) != datatype.visible:
                return self._fail(name, _wrong_arity(written, datatype.visible))
            self.mentioned[datatype] = None
            scope.names_references |= datatype.is_ref
            return Shape(datatype, *args, *(self.fresh(LABEL) for _ in range(datatype.labels)))
        if not args and not self.owner and scope.is_variable(name) and name not in self.variables:
            self.variables[name] = self.fresh(name)
        if not args and name in self.variables:
            return self.variables[name]
        return self._fail(name, self._unknown(written))

    def _expand(self, alias: Alias, args: list[Term], depth: int) -> Term:
        outer = self.scope, self.variables, self.owner
        names = [param.text for param in alias.written.params]
        self.scope, self.owner = alias.scope, alias.written.name.text
        self.variables = dict(zip(names, args, strict=True))
        try:
            return self._read(alias.written.type, depth + 1)
        finally:
            self.scope, self.variables, self.owner = outer

    def _fail(self, name: str, diagnostic: Diagnostic) -> Type:
        self.failed = True
        if name not in self.reported:
            self.reported.add(name)
            self.scope.report(diagnostic)
        return N

    def _unknown(self, written: syntax.TypeName) -> Diagnostic:
        from lfpl.types.library import import_for, unknown_in_module

        name, scope = written.name, self.scope
        if "." in name:
            return unknown_in_module(scope, syntax.Name(written.span, name))
        hint = scope.suggest(
            name,
            [
                *scope.datatypes,
                *scope.aliases,
                *(each for each in scope.fallbacks if each.isidentifier()),
            ],
            "declare it with `type`; a type variable is one capital letter",
        )
        if name == "T" and written.args:
            hint = "the built-in tree is hidden in a file with its own `leaf` or `node`"
        elif self.owner and scope.is_variable(name) and not written.args:
            params = ", ".join([*self.variables, name])
            hint = f"make it a parameter: `type {self.owner}({params}) = ...`"
        elif _ends_in_aspect(scope, name):
            hint = "an aspect can only follow the whole type of a parameter"
        elif name.startswith("Bits"):
            hint = "`Bits(n)` has from 1 to 64 bits, as in `Bits(5)`"
        elif FROM_OTHER_LANGUAGES.get(name.lower()) in (*scope.datatypes, *scope.fallbacks):
            hint = f"here that type is called `{FROM_OTHER_LANGUAGES[name.lower()]}`"
        message = f"there is no type `{name}`"
        error = Diagnostic("name/unknown-type", message, written.span, "not a type", hint=hint)
        return import_for(scope, name, error, is_type=True)


def _wrong_arity(written: syntax.TypeName, wanted: int) -> Diagnostic:
    name = written.name
    example = f"{name}({', '.join(['N'] * wanted)})" if wanted else name
    hint = f"write it like `{example}`"
    if len(name) == 1 and not written.args:
        hint += f"; as `{name}` names a type, a type variable needs another letter"
    return Diagnostic(
        "type/type-arguments",
        f"the type `{name}` takes {plural(wanted, 'argument')}",
        written.span,
        f"given {plural(len(written.args), 'argument')}",
        hint=hint,
    )


def _ends_in_aspect(scope: Scope, name: str) -> bool:
    letter = name[:-1].rstrip("'")
    return name[-1] in "123" and len(letter) == 1 and letter.isupper() and not scope.has_type(name)


def _split_aspect(scope: Scope, param: syntax.Param) -> tuple[syntax.TypeExpr, int | None]:
    """`N3` is `N^3`, and `A ** B2` is `(A ** B)^2`."""
    pairs = []
    last = param.type
    while isinstance(last, syntax.TypePair):
        pairs.append(last)
        last = last.right
    if param.aspect is not None or not isinstance(last, syntax.TypeName):
        return param.type, param.aspect
    if last.args or not _ends_in_aspect(scope, last.name):
        return param.type, param.aspect
    type: syntax.TypeExpr = syntax.TypeName(last.span, last.name[:-1], [])
    for pair in reversed(pairs):
        type = syntax.TypePair(pair.span, pair.operator, pair.left, type)
    return type, int(last.name[-1])


def apply_signature(scope: Scope, signature: syntax.SignatureDecl, function: Function) -> bool:
    """Give `function` the type that `signature` declares, unless the signature is in error."""
    made: list[Variable] = []
    kinds = {name.text: kind for kind in Kind for name in signature.kinds.get(kind.value, ())}

    def fresh(name: str) -> Variable:
        made.append(Variable(name, kinds.get(name)))
        return made[-1]

    reader = TypeReader(scope, {}, fresh)
    params = [_split_aspect(scope, param) for param in signature.params]
    types = [reader.settle(reader.read(type), type) for type, _ in params]
    given = len(made)
    result = reader.settle(reader.read(signature.result), signature.result)
    open_labels = tuple(each for each in made[given:] if each.name == LABEL)
    if reader.failed:
        return False
    for name in chain(signature.heapfree, signature.ordered, *signature.kinds.values()):
        if name.text not in reader.variables:
            scope.report(
                Diagnostic(
                    "name/type-variable",
                    f"`{name.text}` is not a type variable of this signature",
                    name.span,
                    "not in the types before it",
                    hint="`where` lists variables of the parameters' or the result's types",
                )
            )
            return False
    for position, (param, written) in enumerate(
        zip(function.params, signature.params, strict=True)
    ):
        if written.is_mut != (position in function.mutable):
            from lfpl.types.misuse import differs_from_signature

            scope.report(differs_from_signature(param, written.span, not written.is_mut))
            return False
    function.variables = tuple(each for each in made if each not in open_labels)
    ordered = {name.text for name in signature.ordered}
    function.ordered = tuple(each for each in made if each.name in ordered)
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
        open_labels,
        signature.impure,
    )
    return True
