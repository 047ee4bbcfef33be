"""Takes a routine, and gives a C function.

A block with one predecessor is written where it is reached, and any other gets a label. So the
IR's loops are `goto`s, and take no stack however the C is compiled.
"""

from typing import assert_never

from lfpl.diagnostics.source import Span
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import WORD_BYTES
from lfpl.native.c_types import WORD
from lfpl.native.scope import TranslationUnit
from lfpl.native.statements import Statements, result_type
from lfpl.native.tables import StatementTable, is_long, tabled_variables
from lfpl.native.text import Names, comment, string, wrapped

DEEPEST_NESTING = 10
# Past these the C compiler's optimiser takes too long: lines of code, and words passed at once.
LONGEST_OPTIMISED, WIDEST_OPTIMISED = 4_000, 500
# An unoptimised frame: a return address and saved registers, and each word with a temporary.
FRAME_BYTES, BYTES_A_WORD = 128, 2 * WORD_BYTES

INDENT = "    "


class CFunction:
    """`frame_bytes` is an estimate from above, for a build without sanitizers."""

    def __init__(self, scope: TranslationUnit, routine: ir.Routine) -> None:
        self.scope = scope
        self.routine = routine
        order = graph.blocks(routine)
        self.indices = tabled_variables(order)
        self.names = Names(scope.names)
        self.variables: dict[ir.Var | ir.Slot, str] = {
            var: f"words[{index}]" for var, index in self.indices.items()
        }
        self.statements = Statements(scope, self.names, self.variables, self.indices)
        self.atom = self.statements.atom
        self.sources = graph.predecessors(order)
        self.stack_checked: dict[ir.Block, bool] = {}
        self.labels: dict[ir.Block, str] = {}
        # Each with the place that it comes from, if that is known.
        self.body: list[tuple[str, Span | None]] = []
        self.data_lines = 0

        params = [
            self.names.variable(var.name) if var in self.indices else self.atom(var)
            for var in routine.entry.params
        ]
        types = [scope.types.get(var, WORD) for var in routine.entry.params]
        for var, param, type in zip(routine.entry.params, params, types, strict=True):
            if var in self.indices:
                self.add(1, self.statements.assign(var, param, type))
        self.write_body(order)

        listed = ", ".join(["State *run", *map("{} {}".format, types, params)])
        length = len(self.body) - self.data_lines
        width = max(len(step.args) for block in order for step in block.steps())
        manner = "UNOPTIMISED " * (length > LONGEST_OPTIMISED or width > WIDEST_OPTIMISED)
        returns, name = result_type(routine.results), scope.functions[routine]
        self.head = f"{manner}static {returns} {name}({listed})"
        self.frame_bytes = FRAME_BYTES + BYTES_A_WORD * (len(self.variables) + routine.results)

    def lines(self) -> list[str]:
        span, params = self.routine.function.span, set(self.routine.entry.params)
        declared: dict[str, list[str]] = {}
        for var, name in self.variables.items():
            if var not in params and var not in self.indices:
                names = declared.setdefault(self.statements.type_of(var), [])
                names.append(f"{name} = 0" if isinstance(var, ir.Slot) else name)
        if self.indices:
            declared.setdefault(WORD, []).append(f"words[{len(self.indices)}]")
        opening = [f"{self.head} {{"]
        for type, names in declared.items():
            first, *others = wrapped(names, INDENT * 2)
            opening += [f"{INDENT}{type} {first.lstrip()}", *others]
            opening[-1] += ";"
        lines = [comment(self.routine.name), f"#line {span.line} {string(span.source.name)}"]
        lines += opening
        source, counted = span.source, span.line + len(opening)
        for text, origin in self.body:
            if origin is not None and (origin.source, origin.line) != (source, counted):
                file = f" {string(origin.source.name)}" * (origin.source is not source)
                source, counted = origin.source, origin.line
                lines.append(f"#line {counted}{file}")
            lines.append(text)
            counted += 1
        return [*lines, "}", ""]

    def add(self, depth: int, text: str, span: Span | None = None) -> None:
        self.body.append((INDENT * depth + text, span))

    def write_body(self, order: list[ir.Block]) -> None:
        for block in order:
            earlier = [self.stack_checked.get(source, True) for source in self.sources[block]]
            self.stack_checked[block] = (bool(earlier) and all(earlier)) or any(
                map(self.recurs, block.instrs)
            )
        self.write(order[0], 1)
        for block in order:
            if block in self.labels:
                self.add(0, f"{self.labels[block]}:;")
                self.write(block, 1)
        if self.routine in self.scope.fallible:
            self.add(0, "failed:")
        # Compilers want a `return` even where a loop never ends.
        if self.routine in self.scope.fallible or all(block.exit.targets for block in order):
            self.add(1, self.leave(["0"] * min(self.routine.results, 1)))

    def recurs(self, instr: ir.Instr) -> bool:
        group_of = self.scope.group_of
        return isinstance(instr, ir.Invoke) and group_of[instr.routine] is group_of[self.routine]

    def write(self, start: ir.Block, depth: int) -> None:
        block: ir.Block | None = start
        while block:
            self.write_instructions(block, depth)
            block = self.write_exit(block.exit, depth)
            if block and len(self.sources[block]) > 1:
                self.add(depth, self.goto(block))
                return

    def write_instructions(self, block: ir.Block, depth: int) -> None:
        if is_long(block):
            table = StatementTable(self.scope, self.names, self.variables, self.indices)
            for line in table.loop(block, self.recurs):
                self.data_lines += "case" not in line
                self.add(depth, line)
            return
        # The stack pointer stays where it is, so one check serves all of a frame's later calls.
        sources = self.sources[block]
        checked = bool(sources) and all(self.stack_checked[source] for source in sources)
        for instr in block.instrs:
            span = instr.site.span if isinstance(instr, ir.Sited) else None
            span = instr.origin.span if isinstance(instr, ir.Build) else span
            recurs = self.recurs(instr)
            self.add(depth, " ".join(self.statements.of(instr, recurs and not checked)), span)
            checked |= recurs

    def write_exit(self, exit: ir.Exit, depth: int) -> ir.Block | None:
        """Gives the block that comes next, if any does."""
        statements = self.statements
        match exit:
            case ir.Jump():
                self.assign(exit.targets[0].params, exit.args, depth)
            case ir.Branch():
                condition = statements.test(exit.test, exit.args)
                self.write_nested(f"if ({condition})", exit.targets[0], depth)
            case ir.Switch():
                word = statements.value(exit.args[0])
                self.add(depth, f"switch ({f'TAG({word})' if exit.on_tag else word}) {{")
                cases: dict[ir.Block, list[str]] = {}
                for value, target in enumerate(exit.targets, exit.low):
                    if target is not exit.targets[-1]:
                        cases.setdefault(target, []).append(f"case {self.atom(value)}:")
                for target, labels in cases.items():
                    self.write_nested(" ".join(labels), target, depth)
                self.add(depth, "}")
            case ir.Fail():
                self.add(depth, statements.failure(exit), exit.site.span)
                return None
            case ir.Return():
                self.add(depth, self.leave(list(map(statements.value, exit.args))))
                return None
            case _:
                assert_never(exit)
        return exit.targets[-1]

    def write_nested(self, opening: str, block: ir.Block, depth: int) -> None:
        if depth >= DEEPEST_NESTING or len(self.sources[block]) > 1:
            self.add(depth, f"{opening} {{ {self.goto(block)} }}")
        else:
            self.add(depth, f"{opening} {{")
            self.write(block, depth + 1)
            self.add(depth, "}")

    def goto(self, block: ir.Block) -> str:
        return f"goto {self.labels.setdefault(block, f'block{len(self.labels) + 1}')};"

    def leave(self, words: list[str]) -> str:
        if self.routine.results < 2:
            return " ".join(["return", *words]) + ";"
        return f"return ({result_type(self.routine.results)}){{{{{', '.join(words)}}}}};"

    def assign(self, params: list[ir.Var], args: list[ir.Atom], depth: int) -> None:
        """All at once: a parameter that is read after it is assigned is saved first."""
        statements = self.statements
        moves = {param: arg for param, arg in zip(params, args, strict=True) if param is not arg}
        saved: dict[ir.Atom, ir.Var] = {}
        assigned = set()
        for param, arg in moves.items():
            if arg in assigned and arg not in saved:
                old = saved[arg] = ir.Var("old")
                type = self.scope.types[old] = statements.type_of(arg)
                self.add(depth, statements.assign(old, self.atom(arg), type))
            assigned.add(param)
        for param, arg in moves.items():
            value = statements.value(saved.get(arg, arg), statements.type_of(param))
            self.add(depth, f"{self.atom(param)} = {value};")
