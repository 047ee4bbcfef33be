"""Takes a `fn` or the call of a value, and gives core: see core/closures.py.

Each `fn` becomes a *template*: a function whose first parameter is the closure. Until
instances/specialise.py has found its template, a call of a value is a call of a placeholder.
"""

from lfpl.core.builtins import N
from lfpl.core.closures import function_type, new_label
from lfpl.core.tree import (
    UNNAMED,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    Local,
    Number,
    Pattern,
    placeholder,
)
from lfpl.core.types import Applied, Datatype
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.types.body import Infer, Typing
from lfpl.types.environment import Exits, Role
from lfpl.types.unify import Shape, Term, Unknown, follow
from lfpl.walk import Walk


def standing_for(name: syntax.Name, arity: int) -> syntax.Lambda:
    """A function's or a constructor's name as a value. No written variable has these names."""
    params = [syntax.Name(name.span, f"#{number + 1}") for number in range(arity)]
    return syntax.Lambda(name.span, [*params], syntax.Apply(name.span, name, [*params]))


class Lambdas:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer

    def function(self, written: syntax.Lambda, expected: Term, role: Role) -> Walk[Expr]:
        body, span = self.body, written.span
        params, result, label = [Unknown() for _ in written.params], Unknown(), Unknown()
        datatype = function_type(len(params))
        term = Shape(datatype, *params, result, label)
        # What is expected tells the parameters' types, and so their fields. If it doesn't fit, the
        # error is clearer once the body has told its own.
        known = follow(expected)
        if isinstance(known, Shape | Applied) and known.datatype is datatype:
            for param, given in zip(params, known.args, strict=False):
                body.expect(written, param, given, role)
        body.captures.append({})
        names = [syntax.Name(each.span, f"#{at + 1}") for at, each in enumerate(written.params)]
        locals, bindings = [], []
        bound: dict[str, Local] = {}
        for pattern, name, param in zip(written.params, names, params, strict=True):
            if isinstance(pattern, syntax.Name) and not body.scope.names_constructor(pattern.text):
                name = pattern
            else:
                bindings.append(syntax.Binding(pattern.span, pattern, name))
            locals.append(body.note(Local(name.span, N, name.text), param))
            if name.text != UNNAMED:
                body.bind(locals[-1], param, bound)
        if bindings and not body.failed:
            self.check_apart(written.params)
        whole = syntax.Let(span, bindings, written.body) if bindings else written.body
        body.exits.append(Exits(result, (written, 0)))
        code = yield self.infer(whole, result, (written, 0))
        body.exits.pop()
        body.unbind(bound)
        captured = body.captures.pop()
        own = new_label(self.name(span), len(captured), span)
        label.value = Shape(own, *captured.values())
        closure = body.note(Local(span, N, UNNAMED), term)
        inner = body.note(Destructure(span, N, own.constructors[0], None, [*captured]), label)
        opening: Pattern = Destructure(span, N, datatype.constructors[0], None, [inner])
        code = body.let(body.note(opening, term), body.use(closure, term), code, result, span)
        body.templates[own] = Function(span, own.name, (), [closure, *locals], N, code, None)
        body.expect(written, term, expected, role)
        return self.closure(span, own, captured, label, datatype, term)

    def check_apart(self, params: list[syntax.Pattern]) -> None:
        """Each is bound by itself, so nothing else would notice a name that two of them have."""
        earlier: dict[str, syntax.Name] = {}
        for param in params:
            own = self.body.scope.variables_in(param)
            if text := next((each for each in own if each in earlier), None):
                from lfpl.types.mistakes import bound_twice

                again, first = (Local(each[text].span, N, text) for each in (own, earlier))
                self.body.report(bound_twice(again, first))
            earlier |= own

    def name(self, span: Span) -> str:
        return f"fn@{self.body.scope.assembly.prefix}{span.line}:{span.column}"

    def closure(
        self,
        span: Span,
        own: Datatype,
        captured: dict[Local, Term],
        label: Term,
        datatype: Datatype,
        term: Term,
    ) -> Expr:
        body = self.body
        fields: list[Expr] = [body.use(local, its, span) for local, its in captured.items()]
        inner = body.note(Construct(span, N, own.constructors[0], None, fields), label)
        return body.note(Construct(span, N, datatype.constructors[0], None, [inner]), term)

    def call(self, written: syntax.ApplyValue) -> Walk[tuple[Expr, Term]]:
        body, span = self.body, written.span
        params, result = [Unknown() for _ in written.args], Unknown()
        callee = yield self.infer(written.callee, found := Unknown(), (written, -1))
        wanted = Shape(function_type(len(params)), *params, result, Unknown())
        fits = body.expect(written.callee, found, wanted, (written, -1))
        args = [callee]
        for position, (arg, param) in enumerate(zip(written.args, params, strict=True)):
            args.append((yield self.infer(arg, param, (written, position))))
        if not fits:
            return Number(span, N, 0), Unknown()
        body.calls_values = True
        return Call(span, N, placeholder(span), (), args), result
