"""The typed tree to IR: one routine for each function at each list of types that it is used at.

def push(d, p, l) = cons(d, p, l)       push[N ** N](d, p, p.1, l):
                                          x = build cons d [0]=p [1]=p.1 [2]=l
                                          return x
"""

from collections.abc import Sequence

from lfpl import limits
from lfpl.aspects.analysis import Analysis
from lfpl.core import builtins, tree
from lfpl.core.types import Applied, Type, is_heap_free, substitute
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.ir import nodes as ir
from lfpl.ir.decide import Leaf, decide
from lfpl.ir.layout import Field, Layout, Layouts, closed
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.record import record
from lfpl.walk import Walk, walk

ARITHMETIC = frozenset("+-*/%")
Instance = tuple[tree.Function, tuple[Type, ...]]


def lower(instances: Sequence[Instance], analysis: Analysis) -> ir.Unit:
    """The routines for `instances`, which become the unit's entries, and for all that they call."""
    specialiser = _Specialiser()
    entries = [specialiser.entry(function, types) for function, types in instances]
    for routine in specialiser.routines:  # It grows as calls are found.
        _Body(specialiser, routine, analysis).lower()
    return ir.Unit(entries, specialiser.routines, specialiser.layouts)


class _Specialiser:
    def __init__(self) -> None:
        self.layouts = Layouts()
        self.routines: list[Routine] = []
        self.made: dict[Instance, Routine] = {}
        self.generic = 0

    def routine(self, function: tree.Function, types: tuple[Type, ...], span: Span) -> Routine:
        if (function, types) not in self.made:
            self.generic += bool(types)
            if self.generic > limits.SPECIALISATIONS:
                message = f"functions are used at more than {limits.SPECIALISATIONS:,} types in all"
                hint = "each use at new types is compiled afresh: use fewer different types"
                raise CompileError([Diagnostic("limit/specialisations", message, span, hint=hint)])
            result = self.fields(function, types, [function.result], span)[0]
            routine = Routine(function, tuple(map(closed, types)), Block(), result.width)
            self.made[function, types] = routine
            self.routines.append(routine)
        return self.made[function, types]

    def fields(
        self, function: tree.Function, types: tuple[Type, ...], parts: list[Type], span: Span
    ) -> list[Field]:
        given = dict(zip(function.variables, types, strict=True))
        fields, offset = [], 0
        for part in parts:
            type = closed(substitute(part, given))
            fields.append(Field(type, offset, self.layouts.width(type, span)))
            offset += fields[-1].width
        return fields

    def entry(self, function: tree.Function, types: tuple[Type, ...]) -> ir.Entry:
        span = function.span
        params = self.fields(function, types, [param.type for param in function.params], span)
        [result] = self.fields(function, types, [function.result], span)
        self.layouts.reachable([part.type for part in (*params, result)], span)
        return ir.Entry(self.routine(function, types, span), params, result)


@record
class _Test:
    """Where to go on, when all that matters about a number is whether it is zero."""

    yes: Block
    no: Block


# Where a value goes: to a block's parameters, into a test, or (None) back to the caller.
Destination = Block | _Test | None


def _settled(expr: tree.Expr, destination: Destination) -> Block | None:
    """Where a test goes on, if it is given a constant."""
    if isinstance(expr, tree.Number) and isinstance(destination, _Test):
        return destination.yes if expr.value else destination.no
    return None


class _Body:
    def __init__(self, specialiser: _Specialiser, routine: Routine, analysis: Analysis) -> None:
        self.specialiser = specialiser
        self.routine = routine
        self.block = routine.entry
        self.words: dict[tree.Local, list[Atom]] = {}
        self.given = dict(zip(routine.function.variables, routine.type_args, strict=True))
        self.types: dict[Type, Applied] = {}
        heap_free = frozenset(v for v, type in self.given.items() if is_heap_free(type))
        self.unreached: dict[tree.Call, list[tree.Expr]] = {}
        for call, writer in analysis.unreached(routine.function, heap_free):
            self.unreached.setdefault(call, []).append(writer)

    def lower(self) -> None:
        self.receive(self.block, self.routine.function.params)
        walk(self.deliver(self.routine.function.body, None))

    def specialise(self, type: Type) -> Applied:
        if type not in self.types:
            self.types[type] = closed(substitute(type, self.given))
        return self.types[type]

    def layout(self, node: tree.Expr | tree.Pattern) -> Layout:
        return self.specialiser.layouts.of(self.specialise(node.type), node.span)

    def variables(self, node: tree.Expr | tree.Local, name: str = "") -> list[Var]:
        width = self.specialiser.layouts.width(self.specialise(node.type), node.span)
        return [Var(name) for _ in range(width)]

    def receive(self, block: Block, locals: Sequence[tree.Local]) -> None:
        for local in locals:
            params = self.variables(local, local.name)
            block.params += params
            self.words[local] = list(params)

    def emit(self, instr: ir.Instr) -> list[Atom]:
        self.block.instrs.append(instr)
        return list(instr.dests)

    def deliver(self, expr: tree.Expr, destination: Destination) -> Walk[None]:
        """Evaluate `expr`, and end the current block and all that it opens."""
        match expr:
            case tree.If():
                branches = expr.yes, expr.no
                # `&&` and `||` have a constant branch, which needs no block of its own.
                shortcuts = [_settled(branch, destination) for branch in branches]
                starts = [shortcut or Block() for shortcut in shortcuts]
                yield self.deliver(expr.condition, _Test(*starts))
                for self.block, branch, shortcut in zip(starts, branches, shortcuts, strict=True):
                    if not shortcut:
                        yield self.deliver(branch, destination)
            case tree.Match():
                words = yield self.value(expr.scrutinee)
                arms = decide(expr, words, self.block, self.layout)
                for arm, leaves in zip(expr.arms, arms, strict=True):
                    self.enter(leaves)
                    yield self.deliver(arm.body, destination)
            case _ if isinstance(destination, _Test):
                yield self.test(expr, destination)
            case _:
                words = yield self.value(expr)
                if isinstance(destination, Block):
                    self.block.jump(destination, list(words))
                else:
                    self.block.exit = ir.Return(list(words), [])

    def enter(self, leaves: list[Leaf]) -> None:
        """Go on where an arm has matched, with its variables bound."""
        self.block, variables = leaves[0]
        if len(leaves) == 1:
            self.words.update(variables)
            for local, words in variables.items():
                for word in words:
                    if isinstance(word, Var) and not word.name:
                        word.name = local.name
            return
        self.block = Block()
        self.receive(self.block, list(variables))
        for block, bound in leaves:
            block.jump(self.block, [word for local in variables for word in bound[local]])

    def test(self, expr: tree.Expr, test: _Test) -> Walk[None]:
        if settled := _settled(expr, test):
            self.block.jump(settled)
            return
        match expr:
            case tree.Operation(primitive=primitive, args=[left, tree.Number(value=0)]) if (
                primitive.name in ("==", "!=")
            ):
                yield self.deliver(
                    left, test if primitive.name == "!=" else _Test(test.no, test.yes)
                )
                return
            case tree.Operation(primitive=primitive, args=[_, _]) if (
                primitive.name not in ARITHMETIC
            ):
                operator, args = primitive.name, (yield self.operands(expr.args))
            case _:
                operator, args = "!=", [*(yield self.value(expr)), 0]
        yes, no = Block(), Block()
        yes.jump(test.yes)
        no.jump(test.no)
        self.block.exit = ir.Branch(args, [yes, no], operator)

    def operands(self, exprs: list[tree.Expr]) -> Walk[list[Atom]]:
        words: list[Atom] = []
        for expr in exprs:
            if isinstance(expr, tree.Use):
                words += self.words[expr.local]
            elif isinstance(expr, tree.Number):
                words.append(expr.value)
            else:
                words += yield self.value(expr)
        return words

    def value(self, expr: tree.Expr) -> Walk[list[Atom]]:
        match expr:
            case tree.Construct():
                return self.construct(expr, (yield from self.operands(expr.args)))
            case tree.Operation():
                return self.primitive(expr, (yield from self.operands(expr.args)))
            case tree.Call():
                return self.call(expr, (yield from self.operands(expr.args)))
            case tree.Number() | tree.Use():
                return (yield from self.operands([expr]))
            case tree.If() | tree.Match():
                join = Block(self.variables(expr))
                yield self.deliver(expr, join)
                self.block = join
                return list(join.params)

    def call(self, expr: tree.Call, args: list[Atom]) -> list[Atom]:
        types = tuple(map(self.specialise, expr.type_args))
        callee = self.specialiser.routine(expr.function, types, expr.span)
        unreached = frozenset(self.unreached.get(expr, ()))
        return self.emit(
            ir.Invoke(self.variables(expr), args, callee, ir.FaultSite(expr.span), unreached)
        )

    def construct(self, expr: tree.Construct, args: list[Atom]) -> list[Atom]:
        layout = self.layout(expr)
        alternative = layout.alternatives[expr.constructor.index]
        if expr.cell is None:
            words = [alternative.code, *args] if layout.has_code else args
        else:
            if alternative.has_header:
                args.insert(1, alternative.code)
            words = self.emit(
                ir.Build([Var()], args, alternative, list(range(alternative.words)), expr)
            )
        return words + [0] * (layout.width - len(words))

    def primitive(self, expr: tree.Operation, args: list[Atom]) -> list[Atom]:
        match expr.primitive:
            case builtins.NEW:
                return self.emit(ir.New([Var()], [], ir.FaultSite(expr.span)))
            case builtins.DISPOSE:
                self.emit(ir.Dispose([], args, expr))
                return [0]
            case builtins.FST:
                return args[: self.layout(expr).width]
            case builtins.SND:
                return args[len(args) - self.layout(expr).width :]
        operator = expr.primitive.name
        if operator in ARITHMETIC:
            return self.emit(ir.Arithmetic([Var()], args, operator, ir.FaultSite(expr.span)))
        return self.emit(ir.Compare([Var()], args, operator))
