"""What the code in one function's body can see, and why a type is expected of it."""

from lfpl.core.tree import Function, Local
from lfpl.parse import syntax
from lfpl.record import field, record
from lfpl.types.scope import Scope
from lfpl.types.unify import Term

Written = syntax.Expr | syntax.Pattern


@record
class Referral:
    """In `whole`, `written` must be a reference. An `update` is its new contents, as written and
    as a term, and then the term of the reference that holds those."""

    whole: syntax.Expr
    written: syntax.Expr
    reference: Term
    contents: Term
    update: tuple[syntax.Expr, Term, Term] | None = None
    is_shared: bool = False


# The construct that asks for a type, and the position within that construct.
Role = tuple[Written | syntax.Definition | syntax.Binding | syntax.FieldValue | Referral, int]


class BareStatement(syntax.Binding):
    """A statement that is not a `let`, and so must give `()`."""

    @staticmethod
    def of(statement: syntax.Expr) -> "BareStatement":
        return BareStatement(statement.span, syntax.Name(statement.span, "_"), statement)


@record
class Exits:
    """Of a function or a `fn`: what `return` gives, and whether each open loop has a `break`."""

    result: Term
    role: Role
    loops: list[bool] = field(default_factory=list)


@record
class Environment:
    """`locals` has the variables of each name, the innermost last."""

    scope: Scope
    function: Function
    locals: dict[str, list[tuple[Local, Term]]] = field(default_factory=dict)
