"""Takes the lexicon and the grammar, and writes the tables that PLY makes of them.

Run `python -m lfpl.parse.generate` after changing either. With the tables kept, a start pays
neither for building them nor for importing PLY.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ply import lex, yacc

from lfpl.parse import grammar, lexicon
from lfpl.parse.grammar.operators import PRECEDENCE

HEADER = '''\
"""Written by `python -m lfpl.parse.generate`. `automaton.py` says how to read it."""

# ruff: noqa: E501
# fmt: off
'''


class GrammarError(Exception):
    """The grammar uses a symbol that it does not define, or leaves the parser a choice."""


def build(productions: Sequence[str]) -> tuple[Any, dict[str, str]]:
    """PLY's LALR(1) table, and the kind of token that each of its terminals stands for."""
    rules = [production.split() for production in productions]
    symbols = {symbol for rule in rules for symbol in rule}
    kinds = sorted(symbol.strip("'") for symbol in symbols if symbol[0] == "'" or symbol.isupper())
    # PLY wants identifiers.
    terminals = {kind: kind if kind.isupper() else f"T{kind.encode().hex()}" for kind in kinds}
    built = yacc.Grammar(list(terminals.values()))
    for level, (associativity, *operators) in enumerate(PRECEDENCE, 1):
        for operator in operators:
            if operator in terminals:
                built.set_precedence(terminals[operator], associativity, level)
    for name, _, *body in rules:
        built.add_production(name, [terminals[s[1:-1]] if s[0] == "'" else s for s in body])
    built.set_start("start")
    if undefined := built.undefined_symbols():
        raise GrammarError(undefined)
    table = yacc.LRGeneratedTable(built, "LALR")
    if table.sr_conflicts or table.rr_conflicts:
        raise GrammarError(table.sr_conflicts + table.rr_conflicts)
    return table, {"$end": "END"} | {terminal: kind for kind, terminal in terminals.items()}


def tables() -> str:
    """The text of tables.py."""
    table, kinds = build([production for production, _ in grammar.RULES])
    lexer = lex.lex(module=lexicon.Rules, reflags=0, errorlog=lex.NullLogger())
    (token,) = lexer.lexretext
    lines = [HEADER, f"TOKEN = {token!r}", "PRODUCTIONS: tuple[tuple[str, int], ...] = ("]
    lines += [f"    {(rule.name, rule.len)!r}," for rule in table.lr_productions]
    lines += [")", "STATES: tuple[tuple[dict[str, int | None], int | None], ...] = ("]
    for state, actions in sorted(table.lr_action.items()):
        moves = {kinds[terminal]: move for terminal, move in actions.items()} | table.lr_goto[state]
        reductions = Counter(sorted(move for move in moves.values() if move and move < 0))
        usual = reductions.most_common(1)[0][0] if reductions else None
        others = {symbol: moves[symbol] for symbol in sorted(moves) if moves[symbol] != usual}
        lines.append(f"    {(others, usual)!r},")
    return "\n".join([*lines, ")", ""])


if __name__ == "__main__":
    Path(__file__).with_name("tables.py").write_text(tables(), encoding="utf-8")
