"""Takes a module as written, and gives the symbol that each name in it stands for.

This reads the syntax tree, so it works in spite of type errors and sees no invented variable. It
follows the rules of types/infer.py. Where the text doesn't parse, it guesses from the tokens.
"""

import os
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import assert_never

from lfpl.diagnostics.source import Span
from lfpl.modules.alternatives import all_inside
from lfpl.parse import syntax
from lfpl.parse.lexicon import Token
from lfpl.parse.outline import Item
from lfpl.record import record
from lfpl.tools.lsp.symbols import Symbol, SymbolTable, declared_at
from lfpl.tools.lsp.workspace import imported_path
from lfpl.walk import Walk, walk


@record
class Mention:
    """One name, with no dot in it. `text` is how it is spelt, which for a module is up to the file.

    `role` is "binder" or "use". In an `import` it is "listed", "path", or for the name that the
    module goes by, "alias" after `as` and "implied" at the end of the path.
    """

    span: Span
    text: str
    symbol: Symbol
    role: str = "use"

    @property
    def is_imported(self) -> bool:
        return self.role not in ("binder", "use")


class Mentions:
    """`all` are in source order. `field_of` gives the label that a selection reads, if it can."""

    def __init__(
        self, table: SymbolTable, field_of: Callable[[syntax.Select], Symbol | None]
    ) -> None:
        self.all: list[Mention] = []
        self.selections: list[syntax.Select] = []
        # The file that each module's name stands for, even if it couldn't be imported.
        self.paths: dict[Symbol, str] = {}
        self._table, self._field_of = table, field_of
        self._code = [each for each in table.outline.tokens if not each.kind.endswith("COMMENT")]
        self._modules: dict[str, Symbol] = {}
        self._locals: dict[str, list[Symbol]] = {}
        # Each variable, with the offsets after which and up to which it can be used.
        self._extents: list[tuple[int, int, Symbol]] = []
        self._type_variables: dict[tuple[object, str], Symbol] = {}
        self._owner: object = None
        declarations = table.module.declarations
        for each in sorted(declarations, key=lambda d: not isinstance(d, syntax.ImportDecl)):
            self._declaration(each)
        ends = {each.span.start: each.span.end for each in declarations}
        starts = list(ends)
        for item in table.outline.items:
            before = bisect_right(starts, item.span.start)
            if item.kind != "import" and not (
                before and item.span.start < ends[starts[before - 1]]
            ):
                self._guess(item)
        self.all.sort(key=lambda each: each.span.start)

    def at(self, offset: int) -> Mention | None:
        """The one that a cursor is in or just after."""
        index = bisect_right(self.all, offset, key=lambda each: each.span.start)
        return self.all[index - 1] if index and offset <= self.all[index - 1].span.end else None

    def variables(self, offset: int) -> dict[str, Symbol]:
        """Those in scope."""
        item = self._table.outline.item_at(offset)
        last = min(offset, item.span.end) if item else offset
        extents = sorted(self._extents, key=lambda extent: extent[0])
        return {each.name: each for start, end, each in extents if start < offset and last <= end}

    def _note(self, name: syntax.Name | Token, symbol: Symbol, role: str = "use") -> None:
        is_binder = role == "use" and symbol.span and symbol.span.order == name.span.order
        self.all.append(Mention(name.span, name.text, symbol, "binder" if is_binder else role))

    def _tokens_from(self, span: Span) -> int:
        return bisect_left(self._code, span.start, key=lambda token: token.span.start)

    def _dotted(self, span: Span, text: str, symbol: Symbol) -> None:
        """A name at the start of `span`, which may follow a module's."""
        parts = text.split(".")
        code = (self._code[at] for at in range(self._tokens_from(span), len(self._code)))
        names = (token for token in code if token.kind == "NAME")
        if len(parts) > 1:
            self._note(next(names), self._modules.get(parts[0]) or Symbol("module", ""))
        self._note(next(names), symbol)

    def _value(self, name: syntax.Name) -> None:
        self._dotted(name.span, name.text, self._table.value(name.text))

    def _declaration(self, written: syntax.Declaration) -> None:
        table, name = self._table, written.name
        # A function's signature and its annotations share their type variables.
        self._owner = name.text
        match written:
            case syntax.ImportDecl():
                self._import(written)
            case syntax.DatatypeDecl() | syntax.AliasDecl():
                self._owner = written
                self._note(name, table.type(name.text))
                for param in written.params:
                    self._type_variable(param)
                if isinstance(written, syntax.AliasDecl):
                    self._types([written.type])
                for each in (
                    written.constructors if isinstance(written, syntax.DatatypeDecl) else ()
                ):
                    self._value(each.name)
                    self._labels(each.name, filter(None, each.labels))
                    self._types(each.fields)
            case syntax.SignatureDecl():
                self._value(name)
                self._types([*(param.type for param in written.params), written.result])
                for variable in chain(written.heapfree, written.ordered, *written.kinds.values()):
                    self._type_variable(variable)
                self._contract(written)
            case syntax.Definition():
                self._value(name)
                bound = self._bind(written.params, name.span.end, written.span.end)
                walk(self._expr(written.body))
                self._unbind(bound)
            case _:
                assert_never(written)

    def _contract(self, signature: syntax.SignatureDecl) -> None:
        """Its variables are the parameters of the definition, and its functions are no one's."""
        pending = [*filter(None, [signature.cells, *(each.value for each in signature.promises)])]
        params = {
            param.text: declared_at("variable", param)
            for each in (self._table.module.declarations if pending else ())
            if isinstance(each, syntax.Definition) and each.name.text == signature.name.text
            for param in each.params
        }
        for expr in pending:
            if isinstance(expr, syntax.Name) and expr.text in params:
                self._note(expr, params[expr.text])
            elif isinstance(expr, syntax.Select):
                self._note(expr.label, self._field_of(expr) or self._only_label(expr.label.text))
                pending.append(expr.subject)
            elif isinstance(expr, syntax.Binary):
                pending += expr.left, expr.right
            elif isinstance(expr, syntax.Apply | syntax.Unary):
                pending += expr.args if isinstance(expr, syntax.Apply) else [expr.operand]
        if params:
            self._extents += [
                (signature.result.span.end, signature.span.end, p) for p in params.values()
            ]

    def _import(self, written: syntax.ImportDecl) -> None:
        path = imported_path(written)
        module = Symbol("module", "", os.path.realpath(path) if path else "")
        self._modules.setdefault(written.name.text, module)
        if path:
            self.paths[module] = path
        if written.name is written.path[-1]:
            self._note(written.name, module, "implied")
        else:
            self._note(written.path[-1], module, "path")
            self._note(written.name, module, "alias")
        other = self._table.imported(written.name.text)
        for name in written.listed if other else ():
            assert other
            type, value = other.module.types.get(name.text), other.values.get(name.text)
            if name.text in other.types:
                self._note(name, other.types[name.text], "listed")
            # A type brings its own constructors, whatever their names.
            if value and not (type and type.span.start < value.start < type.span.end):
                self._note(name, value, "listed")

    def _labels(self, constructor: syntax.Name, labels: Iterable[syntax.Name]) -> None:
        for label in labels:
            self._note(label, self._table.label(constructor.text, label.text))

    def _types(self, types: Sequence[syntax.TypeExpr]) -> None:
        pending = list(reversed(types))
        while pending:
            match type := pending.pop():
                case syntax.TypeName():
                    self._type_name(type.span, type.name)
                    pending += reversed(type.args)
                case syntax.TypePair():
                    pending += type.right, type.left
                case syntax.TypeFunction():
                    pending += type.result, *reversed(type.params)
                case _:
                    assert_never(type)

    def _type_name(self, span: Span, text: str) -> None:
        table = self._table
        if text in ("<>", "()"):
            return
        qualifier, _, text = text.partition("(")[0].rpartition(" ")
        if qualifier:
            span = self._code[self._tokens_from(span) + 1].span
        if "." in text or table.has_type(text):
            self._dotted(span, text, table.type(text))
            return
        span = self._code[self._tokens_from(span)].span
        # `T2` is `T^2`.
        if text[-1] in "123" and _is_letter(text[:-1]):
            span, text = Span(span.source, span.start, span.end - 1), text[:-1]
        if _is_letter(text) and not table.has_type(text):
            self._type_variable(syntax.Name(span, text))
        else:
            self._note(syntax.Name(span, text), table.type(text))

    def _type_variable(self, name: syntax.Name) -> None:
        first = declared_at("type variable", name)
        self._note(name, self._type_variables.setdefault((self._owner, name.text), first))

    def _bind(self, names: Iterable[syntax.Name], start: int, end: int) -> list[str]:
        """The alternatives of a pattern bind one variable of each name."""
        bound: dict[str, Symbol] = {}
        for name in names:
            if name.text != "_":
                symbol = bound.setdefault(name.text, declared_at("variable", name))
                self._note(name, symbol, "binder")
        for text, symbol in bound.items():
            self._locals.setdefault(text, []).append(symbol)
            self._extents.append((start, end, symbol))
        return list(bound)

    def _unbind(self, names: list[str]) -> None:
        for name in names:
            self._locals[name].pop()

    def _pattern(self, whole: syntax.Pattern) -> list[syntax.Name]:
        """Notes all but its variables, and gives those."""
        variables = []
        for part in all_inside(whole):
            if isinstance(part, syntax.Name):
                if "." in part.text or self._table.is_constructor(part.text):
                    self._value(part)
                else:
                    variables.append(part)
            elif isinstance(part, syntax.ConstructorPattern):
                self._value(part.name)
            elif isinstance(part, syntax.RecordPattern):
                self._value(part.name)
                self._labels(part.name, (each.label for each in part.fields))
            elif isinstance(part, syntax.TypedPattern):
                self._types([part.type])
        return variables

    def _name(self, name: syntax.Name, may_be_variable: bool) -> None:
        variables = self._locals.get(name.text) if may_be_variable else None
        self._note(name, variables[-1] if variables else self._table.value(name.text))

    def _is_module(self, name: str) -> bool:
        is_value = self._table.is_constructor(name) and name not in self._modules
        return not (is_value or self._locals.get(name))

    def _only_label(self, name: str) -> Symbol:
        owners = self._table.labels_in_scope.get(name, [])
        return owners[0] if len(owners) == 1 else Symbol("label", name)

    def _expr(self, expr: syntax.Expr) -> Walk[None]:
        parts: Sequence[syntax.Expr | None] = ()
        bound: list[str] = []
        match expr:
            case syntax.Integer() | syntax.Boolean() | syntax.Nothing() | syntax.Text():
                pass
            case syntax.Real():
                pass
            case syntax.Name():
                self._name(expr, True)
            case syntax.Apply(args=parts):
                self._name(expr.name, self._table.variable_hides(expr.name.text))
            case syntax.ApplyValue():
                parts = [expr.callee, *expr.args]
            case syntax.Select(label=label):
                dotted = syntax.dotted_name(expr)
                if dotted and self._is_module(dotted.text.partition(".")[0]):
                    self._value(dotted)
                else:
                    self.selections.append(expr)
                    self._note(label, self._field_of(expr) or self._only_label(label.text))
                    parts = [expr.subject]
            case syntax.RecordExpr():
                self._value(expr.name)
                self._labels(expr.name, (each.label for each in expr.fields))
                parts = [expr.cell, expr.base, *(each.value for each in expr.fields)]
            case syntax.ListExpr() | syntax.ArrayExpr():
                parts = expr.items
            case syntax.ConsExpr():
                parts = expr.head, expr.tail
            case syntax.Pair() | syntax.Binary():
                parts = expr.left, expr.right
            case syntax.Unary():
                parts = [expr.operand]
            case syntax.TypedExpr() | syntax.Conversion():
                self._types([expr.type])
                parts = [expr.value]
            case syntax.IfExpr():
                parts = expr.condition, expr.yes, expr.no
            case syntax.Lambda():
                # Those that are taken apart are bound last, and in order.
                for param in sorted(expr.params, key=lambda p: not isinstance(p, syntax.Name)):
                    bound += self._bind(self._pattern(param), param.span.end, expr.span.end)
                parts = [expr.body]
            case syntax.Let():
                for binding in expr.bindings:
                    yield self._expr(binding.value)
                    names = self._pattern(binding.pattern)
                    bound += self._bind(names, binding.span.end, expr.span.end)
                parts = [expr.body]
            case syntax.MatchExpr():
                yield self._expr(expr.scrutinee)
                for arm in expr.arms:
                    yield from self._arm(arm)
            case syntax.Index():
                parts = expr.subject, expr.index
            case syntax.View():
                parts = expr.subject, expr.start, expr.stop
            case syntax.MutArgument():
                parts = [expr.place]
            case syntax.Assignment():
                parts = expr.place, expr.value
            case syntax.Leave():
                parts = [expr.value]
            case syntax.While():
                parts = expr.condition, expr.body
            case syntax.For(body=body):
                for end in filter(None, (expr.source, expr.stop)):
                    yield self._expr(end)
                bound = self._bind(self._pattern(expr.pattern), body.span.start, body.span.end - 1)
                parts = [body]
            case syntax.BlockExpr():
                for each in expr.statements:
                    yield self._expr(each.value if isinstance(each, syntax.Binding) else each)
                    if isinstance(each, syntax.Binding):
                        names = self._pattern(each.pattern)
                        bound += self._bind(names, each.span.end, expr.span.end - 1)
            case _:
                assert_never(expr)
        for part in filter(None, parts):
            yield self._expr(part)
        self._unbind(bound)

    def _arm(self, arm: syntax.MatchArm) -> Walk[None]:
        guarded = arm.pattern if isinstance(arm.pattern, syntax.Guarded) else None
        pattern = guarded.pattern if guarded else arm.pattern
        bound = self._bind(self._pattern(pattern), pattern.span.end, arm.span.end)
        if guarded:
            yield self._expr(guarded.condition)
        yield self._expr(arm.body)
        self._unbind(bound)

    def _guess(self, item: Item) -> None:
        """In a function, any name that may be a variable is bound where it first stands."""
        table, self._owner = self._table, item.name.text
        is_type = item.kind in ("type", "alias")
        self._note(item.name, (table.type if is_type else table.value)(item.name.text))
        constructors = {each.name for each in item.constructors()}
        variables: dict[str, Symbol] = {}
        run = [item.name, item.name, *item.rest, item.name]
        for owner, before, token, after in zip(run, run[1:], run[2:], run[3:], strict=False):
            name = token.text
            if token.kind != "NAME" or name == "_":
                continue
            if token in constructors:
                self._note(token, table.value(name))
            elif after.kind == "." and name in self._modules and name not in variables:
                self._note(token, self._modules[name])
            elif before.kind == "." and owner.text in self._modules and owner.text not in variables:
                look_up = table.value if item.kind == "def" else table.type
                self._note(token, look_up(f"{owner.text}.{name}"))
            elif before.kind == "." or (after.kind == ":" and name in table.labels_in_scope):
                self._note(token, self._only_label(name))
            elif item.kind != "def":
                self._type_name(token.span, name)
            elif after.kind == "(" or table.is_constructor(name):
                is_hidden = name in variables and table.variable_hides(name)
                self._note(token, variables[name] if is_hidden else table.value(name))
            else:
                if name not in variables:
                    variables[name] = declared_at("variable", token)
                    self._extents.append((token.span.end, item.span.end, variables[name]))
                self._note(token, variables[name])


def _is_letter(text: str) -> bool:
    letter = text.rstrip("'")
    return len(letter) == 1 and letter.isupper()
