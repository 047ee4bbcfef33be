"""Habits from ML, Haskell, Python and C. Each takes a place, and gives an error if it fits.

They are tried in the order of this file, and only after the parser has stuck, so none of them can
reject a correct program.
"""

import re
import unicodedata
from collections.abc import Callable

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse.dialects import GUARD, LAMBDA
from lfpl.parse.grammar.operators import COMPARISONS
from lfpl.parse.lexicon import KEYWORDS, QUALIFIERS
from lfpl.parse.place import StuckPoint

Habit = Callable[[StuckPoint], Diagnostic | None]
HABITS: list[Habit] = []

_DEFINE = "write `def name(x, y) = expression`"
_MATCH = "write `match l with nil => a | cons(h, t) => b`"
_NO_APPEND = "join two lists with `list.append(l, m)`, after `import std.list`"
_NO_BLOCK = "remove it: braces hold several statements, as in `{ first; second }`"
_NO_POWER = "there is no power operator: write `x * x`, or `math.pow(x, y)` for floats"
_SHIFTS = "write `<<<` or `>>>` to shift bits; compose functions with `fn(x) => g(f(x))`"
_WORDS = {
    **dict.fromkeys(("elif", "elsif", "elseif"), "write `else if`"),
    **dict.fromkeys(("or", "orelse"), "write `||`"),
    "andalso": "write `&&`",
    "mod": "write `%`",
    "div": "write `/`",
    "is": "write `==`, or use `match`",
    **dict.fromkeys(("fun", "lambda"), LAMBDA),
    **dict.fromkeys(("case", "switch"), _MATCH),
    "function": "write `fn(x) => match x with ...`",
    **dict.fromkeys(
        ("raise", "throw", "failwith", "panic"), 'write `abort("why")` to fail the run'
    ),
    "land": "write `&&&`",
    "lor": "write `|||`",
    **dict.fromkeys(("lxor", "xor"), "write `^^^`"),
    "lsl": "write `<<<`",
    **dict.fromkeys(("lsr", "asr"), "write `>>>`, which keeps the sign of a signed type"),
    **dict.fromkeys(("for", "while"), "a loop stands inside braces: `{ while condition { ... } }`"),
    **dict.fromkeys(("begin", "end", "fi", "endif", "done"), _NO_BLOCK),
    **dict.fromkeys(("var", "val"), "write `let x = value in expression`"),
}
_OPERATORS = {
    **dict.fromkeys(("=/=", "!==", "/=", "~=", "<>"), 'write `!=` for "not equal"'),
    "===": "write `==`",
    "=<": "write `<=`",
    **dict.fromkeys(("++", "@"), _NO_APPEND),
    "|>": "write the call out: `f(x, y)` for `x |> f(y)`",
    **dict.fromkeys(("<<", ">>"), _SHIFTS),
    **dict.fromkeys(("+.", "-.", "*.", "/."), "leave the `.` out: one operator serves all numbers"),
    "^": f"write `^^^` for exclusive or; {_NO_POWER}",
    "~": "write `~~~` to invert bits",
    **dict.fromkeys(("²", "³"), _NO_POWER),
    "¬": "write `not`",
    "∧": "write `&&`",
    "∨": "write `||`",
    "?": "write `if condition then a else b`",
}
_CHARACTERS = {
    "$": "put the argument in parentheses: `f(g(x))`",
    **dict.fromkeys("–—‐‑", "write `-` for minus, or `--` to start a comment"),
}


def habit(recognise: Habit) -> Habit:
    HABITS.append(recognise)
    return recognise


@habit
def _comment(place: StuckPoint) -> Diagnostic | None:
    start = place[0].span
    if place.sees("UNCLOSED_COMMENT"):
        hint = "end it with `*)`; comments nest, so each `(*` inside needs its own `*)` too"
        if re.match(r"\(\*+(\)|\w+[,)])", start.text):
            hint = "`(*` always opens a comment; other fields are written `task(..t, cost: 3)`"
            if place.tokens[0].kind == "import":
                hint = "list each name that is to be used bare: `import std.list (map, fold)`"
            elif start.text.startswith("(*)"):
                hint = "`(*` always opens a comment; to multiply, write `fn(a, b) => a * b`"
        opener = Span(start.source, start.start, start.start + 2)
        return place.error("comment", "this comment is never closed", hint, opener, "opened here")
    if span := place.spelling("*)"):
        hint = "remove it, or start the comment with `(*`; if `*` multiplies, add its right side"
        return place.error("comment", "this `*)` closes no comment", hint, span)
    if (
        span := place.spelling("//", "#", "/*", "{-")
        or _docstring(place)
        or _in_haskell_comment(place)
    ):
        hint = "write `-- comment` to the end of the line, or `(* comment *)`"
        if span.text == "//":
            hint += "; to divide, write `/`"
        return place.error("comment", f"`{span.text}` does not start a comment", hint, span)
    return None


def _in_haskell_comment(place: StuckPoint) -> Span | None:
    if place.opener and (span := place.opener.span).source.text.startswith("{- ", span.start):
        return Span(span.source, span.start, span.start + 2)
    return None


def _docstring(place: StuckPoint) -> Span | None:
    quotes = place.spelling('"""')
    return None if place.inside("(") else quotes


@habit
def _declaration_start(place: StuckPoint) -> Diagnostic | None:
    if place.index or place.goal != "DECLARATION" or place.sees("STRAY"):
        return None
    word, name = place[0].text, place[1].text
    if place.sees("NAME", ":"):
        return None
    if place.sees("NAME", "::"):
        hint = "write `name : N, N -> N`"
        return place.error("type", "a signature has one colon", hint, place[1].span)
    if place[0].kind in KEYWORDS and place.sees(":", at=1):
        return None
    if word == "let" and name == "rec":
        message = "`let rec` does not define a function"
        hint = f"{_DEFINE}; any function may call itself"
        return place.error("definition", message, hint, place[0].span.to(place[1].span))
    if word in ("data", "datatype", "enum", "struct", "class"):
        hint = "write `type Shape = dot | box(N, N)`"
    elif word in ("alias", "typealias", "typedef"):
        hint = "write `type alias Row = L(N)`"
    elif word in ("pub", "public", "export", "private"):
        hint = "remove it: a name is public, unless it starts with `_`"
    elif word == "val":
        hint = "write a signature as `name : N, N -> N`"
    elif word in ("let", "fun", "fn", "func", "function", "and") or "=" in place.rest_of_line:
        hint = f"{_DEFINE}; a constant is `def name() = expression`"
    else:
        hint = "put an expression in a function to run it: `def main() = expression`"
    message = (
        f"expected `def`, `type`, `import` or a signature, but found `{place[0].span.excerpt()}`"
    )
    return place.error("definition", message, hint)


@habit
def _type(place: StuckPoint) -> Diagnostic | None:
    if not place.in_type and (place.in_code or place.tokens[0].kind in ("def", "import")):
        return None
    if place.in_code and place.sees(":", at=-1) and not place[1].text[:1].isupper():
        return None
    kind, text = place[0].kind, place[0].text
    in_datatype = place.tokens[0].kind in ("type", *QUALIFIERS) and not place.in_alias
    if text == "'" and place.sees("NAME", at=1):
        message, hint = (
            "a type variable is one capital letter",
            "write `A`, as in `type Box(A) = box(A)`",
        )
    elif place.in_alias and kind == "|":
        message, hint = "an alias has no constructors", "leave out `alias` to declare a datatype"
    elif kind == ":" and place.after_type and not place.in_code and not in_datatype:
        message, hint = "the parameters in a type have no names", "write the type alone"
    elif place.sees("where", "NAME", at=-2) or (place.sees("=>") and place.after_type):
        message = "a condition on a type variable follows the result"
        hint = "write `name : A -> A where ordered(A)`, or `where heapfree(A)`"
    elif in_datatype and text in ("of", "deriving") and place.takes("|"):
        message = f"`{text}` is not part of a datatype"
        hint = "give each constructor its fields in parentheses: `type Shape = dot | box(N, N)`"
    elif in_datatype and place.opener is None and _looks_like_alias(place):
        message = "`type` alone declares constructors"
        hint = "write `type alias Point = N ** N`, or wrap it: `type Point = point(N, N)`"
    elif in_datatype and place.sees("NAME", "NAME", at=-1) and place.opener is None:
        message = f"what `{place[-1].text}` takes goes in parentheses"
        hint = f"write `{place[-1].text}({text})`, with a `|` before each further constructor"
    elif kind in ("[", "<") and place.sees("NAME", at=-1):
        message = "a type takes its arguments in parentheses"
        hint = f"write `{place[-1].text}(...)`, as in `L(N)` or `Array(U8)`"
    elif kind == "[" and place.starts("type_expr"):
        message, hint = (
            "a list type has no square brackets",
            "write `L(N)` for a list of numbers, or `Array(N)` for an array",
        )
    elif place.after_type and (kind == "*" or (kind == "," and _in_type_parentheses(place))):
        message = f"`{text}` does not make a pair type"
        hint = (
            "write `A ** B` for separate sides, or `A & B` for the type of `(a, b)`; "
            "a signature's parameters take commas and no parentheses"
        )
    elif kind == "->" and place.after_type and not place.in_code:
        message = "a signature has one `->`"
        hint = "put commas between the parameters: `name : N, N -> N`"
    elif kind == "END" and place.takes("->"):
        message = "expected `->` and the type of the result"
        hint = "write `name : N, N -> N`, or `name : -> N` if there are no parameters"
    elif kind in ("^", "SUPERSCRIPT", "INTEGER") and place.after_type and not place.in_code:
        hint = "remove it, or move it after the parameter's type, as in `(A & B)^2`"
        return place.error("aspect", "only a whole parameter of a signature has an aspect", hint)
    else:
        return None
    return place.error("type", message, hint)


def _looks_like_alias(place: StuckPoint) -> bool:
    if place.sees("=", at=-1):
        return place[0].kind in ("(", "[", "<>", "fn")
    return place.takes("|") and place[0].kind in ("**", "&", "*", "->", ".")


def _in_type_parentheses(place: StuckPoint) -> bool:
    """Rather than in those of `(e : T)`."""
    if place.opener is None or place.opener.kind != "(":
        return False
    return not any(
        token.kind == ":" for token in place.tokens[place.tokens.index(place.opener) : place.index]
    )


@habit
def _heading(place: StuckPoint) -> Diagnostic | None:
    if place.in_code or place.tokens[0].kind != "def" or place.index < 2:
        return None
    name = place.tokens[1].text
    if place.index == 2 and name == "rec" and place.sees("NAME"):
        message, hint = "`rec` is not needed", "remove it: any function may call itself"
    elif place.index == 2 and place[0].kind in ("NAME", "=", ":"):
        count = next(n for n in range(9) if n == 8 or not place.sees("NAME", at=n))
        params = ", ".join(place[n].text for n in range(count))
        message = (
            f"expected `(` after `{name}`: parameters go in parentheses, even if there are none"
        )
        hint = f"write `def {name}({params}) = ...`"
    elif place.sees("->") or (place.sees(":") and (place.inside("(") or "=" in place.rest_of_line)):
        message = "a definition has no types in it"
        hint = f"leave them to be inferred, or put a signature above: `{name} : N, N -> N`"
        if place.inside("("):
            hint += f"; for one type alone, write `({place[-1].text} : T)` in the body"
    elif place[0].text in (":", "{", "=>") and place.takes("="):
        message = f"expected `=` before the body of `{name}`, but found `{place[0].text}`"
        hint = f"write `def {name}(...) = {'{ ... }' if place.sees('{') else 'expression'}`"
    elif place.inside("(") and place[0].kind in ("(", "[", "INTEGER", "**", "::"):
        message = "a parameter is a plain name, not a pattern"
        hint = "name the parameter, and take it apart in the body with `match`"
    elif place[0].kind in ("|", "when") and place.takes("="):
        message, hint = "only the arm of a match has a guard", f"use `if`, or in a match {GUARD}"
    else:
        return None
    return place.error("definition", message, hint)


@habit
def _literal(place: StuckPoint) -> Diagnostic | None:
    if place.sees("STRAY") and place[0].text == '"':
        hint = 'end it with `"` on the same line; a line break in it is written `\\n`'
        return place.error("literal", "this text is never closed", hint, label="opened here")
    if place.sees("STRAY") and place[0].text in "'“”‘’":
        hint = r"""write `"text"`, or one character as `'a'`, `'\n'` or `'\''`"""
        return place.error("literal", "text stands in straight double quotes", hint)
    if place.sees("NAME", "TEXT", at=-1) and place.spelling(*(c + place[0].text for c in "bfr")):
        hint = "remove it: text is bytes already, and `bytes.join` puts pieces together"
        return place.error("literal", "text has no prefix", hint, place[-1].span)
    if place.sees("<>") and (place.starts("expr") or place.starts("pattern")):
        hint = "name the cell in a pattern and use that name, call `new()`, or leave the cell out"
        return place.error("literal", "`<>` is the type of a cell, and has no literal", hint)
    return None


@habit
def _list(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code:
        return None
    if place[0].text == ";" and place.inside("[", "("):
        hint = "write `[1, 2]`"
        if place.inside("("):
            hint = "write `,` between items, or `{ first; second }` to do one thing after another"
        return place.error("list", "items are separated by `,`, not `;`", hint)
    if place.inside("[") and (place[0].text in ("|", "for") or place.sees("..") or _is_star(place)):
        hint = "write `head :: tail`; `std.list` has `range`, `map` and `filter`"
        return place.error("list", "square brackets only list items one by one", hint)
    return None


def _in_arm(place: StuckPoint) -> bool:
    return "=>" in place.rest_of_line or "->" in place.rest_of_line


def _is_star(place: StuckPoint) -> bool:
    return place.sees(",", "*", "NAME", at=-1)


@habit
def _binding(place: StuckPoint) -> Diagnostic | None:
    if not place.inside("let"):
        return None
    if place.sees("let", "NAME", "NAME", at=-2):
        word = place[-1].text
        message = "`let rec` does not define a function"
        name = place[0].text if word == "rec" else word
        hint = f"define it at the top level: `def {name}(x) = ...`; any function may call itself"
        if word != "rec":
            message = "`let` takes no parameters"
            hint = f"write `let {name} = fn(x) => ...`, or at the top level `def {name}(x) = ...`"
        span = place[-2].span.to(place[-1].span)
        return place.error("definition", message, hint, span)
    if place.after_pattern and place.sees(","):
        hint = "write `let (a, b) = ...` for a pair `(x, y)`, or `let a ** b = ...` for `x ** y`"
        return place.error("pattern", "a pair in a pattern needs its parentheses", hint)
    if place.after_pattern and place.sees("and", "NAME", at=-2) and not place.sees("=="):
        message = "`and` joins bindings, so `=` must follow this name"
        hint = "for a condition, write `&&` instead of `and`"
        return place.error("operator", message, hint, place[-2].span.to(place[-1].span))
    line = place.rest_of_line
    starts_binding = place.starts_line() and "=" in line and "let" not in line
    if place.after_expression and not place.lacks_closer and (starts_binding or place.sees("=")):
        message = "a later binding with no `and` can only bind a plain name"
        hint = "write `and` before its pattern; to compare two numbers, write `==`"
        return place.error("missing-keyword", message, hint)
    return None


@habit
def _arm(place: StuckPoint) -> Diagnostic | None:
    token = place[0]
    if token.kind == "=" and place.after_expression and place.takes("=>"):
        message, hint = "`=` does not compare", "write `==`, or `=>` to end the guard"
    elif token.kind in ("=", ":", "then") and place.takes("=>"):
        message = f"expected `=>` after the pattern, but found `{token.text}`"
        hint = "write `pattern => result`"
    elif place.sees("NAME", "(", ")", at=-2) and place.starts("pattern"):
        message = f"the pattern `{place[-2].text}()` has nothing in its parentheses"
        hint = f"write `{place[-2].text}` for a constructor; for a function, use `def`"
    elif place.starts("pattern") and place.sees("else"):
        message, hint = "a match has no `else`", "write `_ => result` for all other values"
    elif place.after_expression and place.takes("|") and _next_arm_follows(place):
        message = "expected `|` before the next arm"
        hint = "start every arm with `|`: a line break does not separate them"
    else:
        return None
    return place.error("pattern", message, hint)


def _next_arm_follows(place: StuckPoint) -> bool:
    if place[0].kind in ("=>", "->"):
        return not place.inside("if")
    return _in_arm(place) and (place.starts_line() or place[0].text in (",", ";"))


@habit
def _word(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code:
        return None
    # A word that starts a phrase was taken for a variable, and the parser stuck after it.
    for token in (place[-1], place[0]):
        ends_phrase = token is place[0] or place[0].kind in (
            "NAME",
            "INTEGER",
            "TEXT",
            "[",
            "|",
            ":",
        )
        if token.text in _WORDS and token.kind != token.text and ends_phrase:
            message = f"`{token.text}` is not a keyword of LFPL"
            return place.error("foreign-word", message, _WORDS[token.text], token.span)
    if not place.after_expression:
        return None
    if place[0].text == "of":
        message, hint = "expected `with`, but found `of`", _MATCH
    elif place.sees("and") and not (place.starts_line() and "=" in place.rest_of_line):
        message, hint = "`and` only joins the bindings of a `let`", "for a condition, write `&&`"
    elif place.sees("and"):
        message, hint = "`and` does not define a function", f"{_DEFINE}; all see each other"
    elif place.sees("where"):
        message, hint = "a definition has no `where`", "write `let x = value in expression`"
    elif place.sees("if") and not place.starts_line() and not place.lacks_closer:
        message, hint = "an `if` starts with its condition", "write `if condition then a else b`"
    else:
        return None
    return place.error("foreign-word", message, hint)


@habit
def _operator(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code:
        return None
    kind = place[0].kind
    span = place[0].span if kind == "<>" else place.spelling(*_OPERATORS)
    if span:
        hint = _OPERATORS.get(span.text, _OPERATORS["<>"])
        return place.error("operator", f"`{span.text}` is not an operator", hint, span)
    if kind == "&" and (place.after_expression or place.after_pattern):
        message = "`&` is only for types"
        hint = "write `&&&` for bits, `&&` for a condition, or `(a, b)` for a pair"
    elif not place.after_expression:
        return None
    elif kind in COMPARISONS:
        message = "comparisons do not chain"
        hint = "write `a < b && b < c`, or put the first comparison in parentheses"
    elif kind == "=" and (place.inside("if", "(", "match") or place.loop_heading):
        message, hint = "`=` does not compare", "write `==`"
    elif kind == "=":
        message = "`=` only follows the heading of a `def` or the pattern of a `let`"
        hint = "write `==` to compare, `let x = value in ...` to name a value, or `:=` to assign"
    elif kind == "=>" and place.inside("if"):
        message, hint = "`=>` does not compare", "write `>=`, or `then` to end the condition"
    elif kind == "..":
        message, hint = (
            "a range stands only in a `for`, or in a view such as `a[i..j]`",
            "for a list, write `list.range(from, below)`, after `import std.list`",
        )
    elif kind == "|" and not _in_arm(place):
        message, hint = "`|` only separates arms", "write `|||` for bits, or `||` for a condition"
    else:
        return None
    return place.error("operator", message, hint)


@habit
def _colon(place: StuckPoint) -> Diagnostic | None:
    if place.in_code and place.sees(":", at=-1) and place.starts("type_expr"):
        hint = "a list is built with `head :: tail`, and only a constructor's fields have labels"
        return place.error("type", "expected a type after `:`, as in `(value : N)`", hint)
    if not (place.in_code and place.sees(":")) or place.lacks_closer:
        return None
    if place.sees("else", at=-1):
        return place.error("unexpected", "no `:` follows `else`", "remove it")
    hint = "write `head :: tail` for a list, or `(value : N)` to give a type"
    return place.error("unexpected", "`:` has no meaning here", hint)


@habit
def _character(place: StuckPoint) -> Diagnostic | None:
    char = place[0].text
    if char == ";" and place.takes(","):
        return place.error("list", "items are separated by `,`, not `;`", "write `,`")
    if not place.sees("STRAY"):
        return None
    shown = f"`{char}`" if char.isprintable() and char != "`" else "this character"
    if not (char.isascii() and char.isprintable()):
        shown += f" (U+{ord(char):04X} {unicodedata.name(char, 'with no name')})"
    hint = _CHARACTERS.get(char, "remove it, or put it in a comment")
    if (plain := unicodedata.normalize("NFKC", char)) != char and plain.isascii():
        hint = f"write `{plain}` instead"
    return place.error("character", f"{shown} has no meaning in LFPL", hint)
