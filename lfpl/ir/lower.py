"""The typed tree to IR: one routine for each instance.

def push(d, p, l) = cons(d, p, l)       push[N ** N](d, p, p.1, l):
                                          x = build cons d [0]=p [1]=p.1 [2]=l
                                          return x
"""

from collections.abc import Sequence
from typing import assert_never

from lfpl.core import tree
from lfpl.core.builtins import ARRAY
from lfpl.core.primitives import (
    ABORT,
    ABSENT,
    CLAIM,
    EQUAL,
    IS_LENT,
    LESS,
    STILL_NEEDED,
    UNEQUAL,
    Access,
    Allocation,
    Calculation,
    Comparison,
    Constant,
    Disposal,
    Duplication,
    Failure,
    Filing,
    Marking,
    Ordering,
    Overloaded,
    Projection,
    Referring,
    Release,
)
from lfpl.core.types import Type, Variable, bind_variables
from lfpl.diagnostics import faults
from lfpl.instances.instance import Instance, reachable
from lfpl.ir import nodes as ir
from lfpl.ir.constants import blob_of
from lfpl.ir.decide import Leaf, decide
from lfpl.ir.layout import LENT, Field, Layout, Layouts
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.ir.ordering import Comparer
from lfpl.ir.packed import pack_cell
from lfpl.ir.routines import RoutineTable
from lfpl.ir.words import word_of, word_test
from lfpl.ir.writer import CodeWriter
from lfpl.memory.code import Facts
from lfpl.record import record, replace
from lfpl.walk import Walk, walk


def lower(instances: Sequence[Instance], facts: Facts) -> ir.Unit:
    """The routines for `instances`, which become the unit's entries, and for all that they call."""
    layouts = Layouts()
    routines = RoutineTable(reachable(instances), layouts)
    entries = [_entry(routines.checking[instance], layouts) for instance in instances]
    comparer = Comparer(layouts, facts.marked)
    for routine in routines.all:
        _Lowering(routine, routines, comparer, facts).lower()
    return ir.Unit(entries, [*routines.all, *comparer.finish()], layouts)


def _entry(routine: Routine, layouts: Layouts) -> ir.Entry:
    instance, span = routine.instance, routine.function.span
    params, offset = [], 0
    for type in instance.params:
        params.append(Field(type, offset, layouts.width(type, span)))
        offset += params[-1].width
    layouts.reachable([*instance.params, instance.result], span)
    return ir.Entry(routine, params, Field(instance.result, 0, routine.results))


@record
class _Outcomes:
    """Where to go on, when all that matters about a number is whether it is zero."""

    yes: Block
    no: Block


# Where a value goes: to a block's parameters, into a test, or (None) back to the caller.
Destination = Block | _Outcomes | None


def _is_zero(expr: tree.Expr) -> bool:
    return isinstance(expr, tree.Number) and expr.value == 0


def _settled(expr: tree.Expr, destination: Destination) -> Block | None:
    """Where a test goes on, if it is given a constant."""
    if isinstance(expr, tree.Number) and isinstance(destination, _Outcomes):
        return destination.yes if expr.value else destination.no
    return None


def _without_omission(match: tree.Match) -> tree.Match:
    """A last arm that is proved never to be reached needs no test."""
    last = match.arms[-1].body
    is_omitted = isinstance(last, tree.Operation) and last.primitive is ABORT and last.proved
    return replace(match, arms=match.arms[:-1]) if is_omitted and len(match.arms) > 1 else match


class _Lowering:
    def __init__(
        self,
        routine: Routine,
        routines: RoutineTable,
        comparer: Comparer,
        facts: Facts,
    ) -> None:
        self.routine = routine
        self.routines = routines
        self.is_trusted = routines.is_trusted(routine)
        self.comparer = comparer
        self.layouts = comparer.layouts
        self.marked = facts.marked
        self.instance = routine.instance
        self.close = routine.instance.close
        self.block = routine.entry
        self.words: dict[tree.Local, list[Atom]] = {}
        self.unreached: dict[tree.Call, list[tree.Expr]] = {}
        for call, writer in facts.unreached(routine.instance):
            self.unreached.setdefault(call, []).append(writer)

    def lower(self) -> None:
        function = self.routine.function
        self.routine.result_bounds = self.layouts.word_bounds(self.instance.result, function.span)
        self.receive(self.block, function.params)
        walk(self.deliver(function.body, None))

    def layout(self, node: tree.Expr | tree.Pattern) -> Layout:
        return self.layouts.of(self.close(node.type), node.span)

    def marked_words(self, node: tree.Expr | tree.Pattern) -> list[int]:
        if not self.marked:
            return []
        return self.layouts.marked_words(self.close(node.type), self.marked, node.span)

    def number(self, number: tree.Number) -> int:
        scalar = self.close(number.type).scalar
        assert scalar
        return word_of(self.instance.number(number), scalar)

    def variables(self, node: tree.Expr | tree.Local, name: str = "") -> list[Var]:
        type = self.close(node.type)
        width, bounds = (
            self.layouts.width(type, node.span),
            self.layouts.word_bounds(type, node.span),
        )
        return [Var(name, bounds.get(at)) for at in range(width)]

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
                yield self.deliver(expr.condition, _Outcomes(*starts))
                for self.block, branch, shortcut in zip(starts, branches, shortcuts, strict=True):
                    if not shortcut:
                        yield self.deliver(branch, destination)
            case tree.Match():
                words = yield self.value(expr.scrutinee)
                expr = _without_omission(expr)
                arms = decide(expr, words, self.block, self.layout, self.marked_words)
                for arm, leaves in zip(expr.arms, arms, strict=True):
                    # Two literals can be one number at this instance's type.
                    if leaves:
                        self.enter(leaves)
                        yield self.deliver(arm.body, destination)
            case tree.Number() | tree.Use() | tree.Call() | tree.Operation() | tree.Construct():
                if isinstance(destination, _Outcomes):
                    yield self.test(expr, destination)
                    return
                words = yield self.value(expr)
                if isinstance(destination, Block):
                    self.block.jump(destination, list(words))
                else:
                    self.block.exit = ir.Return(list(words), [])
            case _:
                assert_never(expr)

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

    def test(self, expr: tree.Expr, test: _Outcomes) -> Walk[None]:
        if settled := _settled(expr, test):
            self.block.jump(settled)
            return
        row = self.instance.primitive(expr) if isinstance(expr, tree.Operation) else None
        if isinstance(expr, tree.Operation) and isinstance(row, Comparison):
            comparison, (left, right) = word_test(row), expr.args
            if comparison in (EQUAL, UNEQUAL) and _is_zero(right):
                yield self.deliver(
                    left, _Outcomes(test.no, test.yes) if comparison is EQUAL else test
                )
                return
            args = yield self.operands(expr.args)
        elif isinstance(expr, tree.Operation) and isinstance(row, Ordering):
            comparison, args = self.ordered(expr, row.test, (yield self.operands(expr.args)))
        else:
            comparison, args = UNEQUAL, [*(yield self.value(expr)), 0]
        yes, no = Block(), Block()
        yes.jump(test.yes)
        no.jump(test.no)
        self.block.exit = ir.Branch(args, [yes, no], comparison)

    def ordered(
        self, expr: tree.Operation, test: Comparison, args: list[Atom]
    ) -> tuple[Comparison, list[Atom]]:
        """A test of two words that does for this one of the two values in `args`."""
        type = self.close(expr.args[0].type)
        self.block, test, words = self.comparer.reduce(type, test, args, self.block, expr.span)
        return test, words

    def fail(self, expr: tree.Operation, failure: Failure) -> Walk[list[Atom]]:
        """What follows a certain failure is lowered into blocks that nothing leads to."""
        passed, failed = Block(), Block()
        shown: list[Atom] = []
        if failure.is_certain:
            text = yield self.operands(expr.args)
            shown = (text[1:] or [0, 0]) if failure.code == faults.ABORT else []
            failed = self.block
        else:
            yield self.deliver(expr.args[0], _Outcomes(passed, failed))
        if expr.proved and not failure.is_certain:
            failed.jump(passed)
        else:
            failed.exit = ir.Fail(shown, [], failure.code, ir.FaultSite(expr.span))
        self.block = passed
        return [0] * self.layout(expr).width

    def operands(self, exprs: list[tree.Expr]) -> Walk[list[Atom]]:
        words: list[Atom] = []
        for expr in exprs:
            if isinstance(expr, tree.Use):
                words += self.words[expr.local]
            elif isinstance(expr, tree.Number):
                words.append(self.number(expr))
            else:
                words += yield self.value(expr)
        return words

    def value(self, expr: tree.Expr) -> Walk[list[Atom]]:
        match expr:
            case tree.Construct():
                return self.construct(expr, (yield from self.operands(expr.args)))
            case tree.Operation(primitive=Failure() as failure):
                return (yield from self.fail(expr, failure))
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
            case _:
                assert_never(expr)

    def call(self, expr: tree.Call, args: list[Atom]) -> list[Atom]:
        callee = self.routines.of(self.instance.callee(expr), expr.proved or self.is_trusted)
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
            if alternative.packing:
                args[1:] = pack_cell(self.writer(expr), alternative, args[1:])
            words = self.emit(
                ir.Build([Var()], args, alternative, list(range(alternative.words)), expr)
            )
        return words + [0] * (layout.width - len(words))

    def writer(self, expr: tree.Expr) -> CodeWriter:
        proved = self.is_trusted or (isinstance(expr, tree.Operation) and expr.proved)
        return CodeWriter(self.block, ir.FaultSite(expr.span), proved)

    def primitive(self, expr: tree.Operation, args: list[Atom]) -> list[Atom]:
        match primitive := self.instance.primitive(expr):
            case Calculation():
                return self.emit(
                    ir.Arithmetic([Var()], args, primitive, ir.FaultSite(expr.span), expr.proved)
                )
            case Comparison():
                return self.emit(ir.Compare([Var()], args, word_test(primitive)))
            case Ordering():
                test, words = self.ordered(expr, primitive.test, args)
                return self.emit(ir.Compare([Var()], words, test))
            case Access():
                return self.access(expr, primitive, args)
            case Referring() | Filing():
                return self.effect(expr, primitive, args)
            case Constant():
                blob = blob_of(primitive.items, self.close(expr.type), self.layouts, expr.span)
                return [0, *self.emit(ir.BlobAddress([Var()], [], blob)), len(primitive.items)]
            case Overloaded():
                raise AssertionError("an instance's types are all known")
            case Failure():
                raise AssertionError("`value` makes an exit of this")
            case Projection():
                width = self.layout(expr).width
                return args[len(args) - width :] if primitive.side else args[:width]
            case Allocation():
                return self.emit(ir.New([Var()], [], ir.FaultSite(expr.span), expr))
            case Disposal():
                self.emit(ir.Dispose([], args, expr))
                return [0]
            case Marking():
                return self.marking(expr, args)
            case Duplication() | Release():
                raise AssertionError("memory/emit.py makes a call of this")
            case _:
                assert_never(primitive)

    def access(self, expr: tree.Operation, row: Access, args: list[Atom]) -> list[Atom]:
        from lfpl.ir.arrays import lower_access

        types: dict[Variable, Type] = {}
        for declared, node in zip((*row.params, row.result), (*expr.args, expr), strict=True):
            bind_variables(declared, self.close(node.type), types)
        elements = [self.layouts.elements(ARRAY(type), expr.span) for type in types.values()]
        code, is_marked = self.writer(expr), self.close(expr.args[0].type) in self.marked
        words = lower_access(row, code, args, elements, is_marked)
        self.block = code.block
        return words

    def effect(self, expr: tree.Operation, row: Referring | Filing, args: list[Atom]) -> list[Atom]:
        from lfpl.ir.state import lower_filing, lower_referring

        code = self.writer(expr)
        if isinstance(row, Filing):
            words = lower_filing(row, code, args)
        else:
            reference = self.close(expr.type if row.allocates else expr.args[0].type)
            contents = self.layouts.elements(ARRAY(*reference.args), expr.span)
            words = lower_referring(row, code, args, contents)
        self.block = code.block
        return words

    def marking(self, expr: tree.Operation, args: list[Atom]) -> list[Atom]:
        if expr.primitive is STILL_NEEDED:
            return [0]
        if expr.primitive is IS_LENT:
            return self.emit(ir.Compare([Var()], [args[0], 0], LESS))
        if expr.primitive is CLAIM:
            return self.emit(ir.Unmark([Var()], args))
        if expr.primitive is ABSENT:
            args = [0] * self.layout(expr).width
        for offset in self.marked_words(expr):
            [args[offset]] = self.emit(ir.Mark([Var()], [args[offset], LENT]))
        return args
