"""Statements, loops, arrays and numbers as other languages spell them.

Each is a habit, as in `habits.py`, and is tried before those.
"""

import re

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse.lexicon import BLOCK_KEYWORDS
from lfpl.parse.place import StuckPoint

FOR = "write `for i in 0..n { ... }`, or `for x in items { ... }`"
WHILE = "write `while condition { ... }`"
_BLOCK = "write `def name(x) = { first; second; result }`"
_COMPOUND = {
    **{f"{operator}=": operator for operator in ("<<<", ">>>", "|||", "&&&", "^^^", "||", "&&")},
    **{f"{operator}=": operator[0] * 3 for operator in ("<<", ">>", "|", "&", "^")},
    **{f"{operator}=": operator for operator in ("+%", "-%", "*%", "+", "-", "*", "/", "%")},
}
_NUMBER = re.compile(r"[0-9]\w*(?:\.(?![.a-zA-Z])\w*)?|\.[0-9]\w*")
_SUFFIX = re.compile(r"(.*?[0-9a-fA-F])_?([iuf](?:8|16|32|64)|[uUlLf]{1,3})")


def _outside_braces(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code or place.in_braces:
        return None
    # It was taken for a variable, or with a parenthesis after it for a function.
    word = place[-1]
    if place.sees(")", "{", at=-1):
        word = place[place.offset_of_opener(-1) - 1]
    if word.text in BLOCK_KEYWORDS and not place.sees("END"):
        hint = f"put the body in braces: `def name(x) = {{ {word.text} ... }}`"
        if word.text == "return":
            hint = f"leave `return` out, since a body's value is its result, or {hint}"
        message = f"`{word.text}` is a keyword only inside braces"
        return place.error("statement", message, hint, word.span)
    if place.sees(";") and place.after_expression and not place.inside("(", "[", "[|"):
        if "=>" in place.rest_of_line:
            return None
        hint = _BLOCK + ", or `let x = value in ...`" * place.inside("let")
        if place.sees("END", at=1) or place.sees(";", at=1):
            hint = "remove it: nothing ends a declaration"
        return place.error("statement", "`;` only separates statements inside braces", hint)
    return None


def _assignment(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code or place.inside("if", "match") or place.loop_heading:
        return None
    if (span := place.spelling(*_COMPOUND)) and (place.in_braces or span.text != "/="):
        message = f"`{span.text}` is not an operator"
        hint = f"write it out: `x := x {_COMPOUND[span.text]} value`"
        return place.error("statement", message, hint, span)
    if place.in_braces and (span := place.spelling("++")) and place[1].kind in (";", "}"):
        return place.error("statement", "`++` is not an operator", "write `i := i + 1`", span)
    if place.sees("}", "NAME", "=", at=-1):
        span = place[1].span
    elif place.sees("=") and place.takes(":=") and not (place.takes("=>") or place.takes(")")):
        is_part = place.sees("]", at=-1) or place.sees(".", "NAME", at=-2)
        span = place[0].span if is_part or place.in_braces else None
    else:
        return None
    hint = "write `:=` to assign, `let x = value` for a new variable, or `==` to compare"
    return place.error("statement", "`=` does not assign", hint, span) if span else None


def _variable(place: StuckPoint) -> Diagnostic | None:
    if place.sees("mut") and place[-1].kind in ("let", "for"):
        message, hint = "a variable needs no `mut`", "remove it: any variable may be assigned"
    elif place.sees("mut") and place.in_type and not place.takes("mut"):
        message = "`mut` stands only before a whole parameter in a signature"
        hint = "write `name : mut Array(N), N -> ()`; a function value has no `mut` parameters"
    elif place.sees("mut", "NAME") and place.starts("pattern"):
        message = "only a `def` has `mut` parameters"
        hint = "remove it: any variable may be assigned, though only this function will see that"
    elif place.sees("mut", "NAME") and place.in_code:
        message = "`mut` stands only before an argument"
        hint = "write `f(mut x)`, where `f` is defined as `def f(mut x)`"
    elif place.sees("&") and (place.sees("mut", at=1) or place.takes("mut")):
        message = "there is no `&` for a reference"
        hint = "write `mut x` for what the function changes, and `x` alone for what it reads"
    elif place.in_braces and place.inside("let") and place.sees(";"):
        message, hint = "a variable needs a first value", "write `let x = value;`"
        if place.after_expression:
            message = "a `let` with no `in` binds one pattern"
            hint = "end each with `;`, as in `let x = 1; let y = 2;`, and assign with `:=`"
    elif place.in_braces and place.sees("let", "NAME", ":=", at=-2):
        message, hint = "a `let` has `=`, not `:=`", "write `let x = value`"
    elif place.inside("{") and place.sees("NAME", "NAME", "=", at=-1) and not place.starts_line():
        message = f"a variable is declared with `let`, not `{place[-1].text}`"
        hint = f"write `let {place[0].text} = value;`, or `let {place[0].text}: N = value;`"
        return place.error("statement", message, hint, place[-1].span)
    else:
        return None
    return place.error("statement", message, hint)


def _loop(place: StuckPoint) -> Diagnostic | None:
    kind, text, span = place[0].kind, place[0].text, None
    if not place.in_code:
        return None
    heading = place.loop_heading
    form = WHILE if heading == "while" else FOR
    if place.sees("..", "=", at=-1):
        message, span = "a range stops below its end, and has no `..=`", place.spelling("..=")
        hint = "write `first..last + 1`"
    elif place.sees("NAME", "{", at=-1) and place[-1].text in ("loop", "do"):
        message, span = f"there is no `{place[-1].text}`", place[-1].span
        hint = "write `while true { ... }`, and leave it with `break`"
    elif place.sees("break", at=-1) and kind in ("NAME", "INTEGER") and not place.starts_line():
        message = "`break` takes no value and no label"
        hint = "assign a variable before it, or leave the function with `return value`"
    elif not heading:
        return None
    elif heading == "for" and not place.takes("{") and kind == ",":
        message, hint = "a pair in a pattern needs its parentheses", "write `for (a, b) in ...`"
    elif heading == "for" and place.inside("for", "(") and not place.in_source:
        message, hint = "a `for` names a pattern, and after `in` what it runs over", FOR
    elif text in ("to", "downto", "step", "by") or (span := place.spelling("...", "..<")):
        message = "a range is `from..below`, and goes up by one"
        hint = f"{FOR}; for other steps, use `while`"
    elif place.sees("..", "{", at=-1) or (place.sees("..") and place.starts("expr")):
        message, hint = "a range needs both its ends", FOR
    elif place.takes("{") and place.after_expression and kind not in ("=", "and", "STRAY"):
        if text == "or" or (kind != "NAME" and kind not in (":", "then", ";", "}", "END", ":=")):
            return None
        message, hint = f"the body of a `{heading}` stands in braces", form
    else:
        return None
    return place.error("statement", message, hint, span)


def _sequence(place: StuckPoint) -> Diagnostic | None:
    kind = place[0].kind
    if place.sees("{") and place.inside("if") and place.takes("then"):
        message = "expected `then`, but found `{`"
        hint = "write `if condition then { ... } else { ... }`"
        return place.error("missing-keyword", message, hint, label="`then` is missing before this")
    if not place.inside("{"):
        return None
    if place.sees(";", at=-1) and kind in ("else", "|"):
        ended = "`if`" if kind == "else" else "match"
        message = f"this `;` ends the {ended} before its `{kind}`"
        hint = "remove it, and put braces around a branch that has several statements"
        return place.error("statement", message, hint, place[-1].span)
    if kind == "else" and place.after_expression:
        message = "this `else` belongs to no `if`"
        hint = "a `;` ends an `if`, so write `if condition then { first; second } else ...`"
    elif kind in ("|", "=>") and place.sees_earlier("match") and not place.takes("|"):
        if kind == "|" and "=>" not in place.rest_of_line:
            return None
        message = "this arm belongs to no match"
        hint = "a `;` ends a match, so write `pattern => { first; second }`"
        if kind == "=>":
            hint = "start every arm with `|`, and put no `;` before that"
    elif kind == ";" and place[-1].kind in (";", "{"):
        message, hint = "no statement stands before this `;`", "remove it"
    elif kind == "," and place.after_expression and not place.takes("|"):
        message = "braces hold statements, which `;` separates"
        hint = "an array is written `[|1, 2|]`, a list `[1, 2]` and a pair `(1, 2)`"
    elif place.takes(";") and place.starts_line() and place.could_start_statement:
        if place.takes("|") and "=>" in place.rest_of_line:
            return None
        message = "expected `;` after this statement"
        hint = "put `;` between statements: a line break does not separate them"
        return place.error("statement", message, hint, place[-1].span, "`;` is missing after this")
    else:
        return None
    return place.error("statement", message, hint)


def _array(place: StuckPoint) -> Diagnostic | None:
    kind = place[0].kind
    if not place.in_code:
        return None
    if place.sees(".", at=-1) and kind in ("(", "["):
        message, hint = "an index stands in square brackets", "write `a[i]`, or `a[i] := value`"
    elif kind == "[|" and place.starts("pattern"):
        message, hint = "an array is not a pattern", "name it, and look at `len(a)` and `a[i]`"
    elif kind == ";" and place.inside("[|"):
        message = "items are separated by `,`, not `;`"
        hint = "write `[|1, 2|]`, or `array.make(n, x)` for `n` copies of `x`"
    elif kind in (":", "::") and place.in_index:
        message, hint = "the ends of a view are separated by `..`", "write `a[i..j]`"
    elif kind == "," and place.in_index:
        message, hint = "an array has one index", "write `a[i][j]` for an array of arrays"
    else:
        return None
    return place.error("array", message, hint)


def _conversion(place: StuckPoint) -> Diagnostic | None:
    if place.in_code and place.takes("%") and not place.after_expression:
        message = "expected the name of a number type after `as`"
    elif place.sees("as", "NAME", "(", at=-3) and place.takes("INTEGER"):
        message = "`as` only converts between number types"
    else:
        return None
    hint = "write `x as U8` or `x as Bits(5)`; to state a type, write `(value : L(N))`"
    return place.error("type", message, hint)


def _number(place: StuckPoint) -> Diagnostic | None:
    if place.sees("INTEGER", ".", at=-2):
        start = place[-2].span
    elif place[-1].kind in ("INTEGER", "REAL") and place.in_code:
        start = place[-1].span
    elif place.sees(".", "INTEGER") and place.starts("expr"):
        start = place[0].span
    else:
        return None
    found = _NUMBER.match(start.source.text, start.start)
    if not found or found.end() <= start.end or found[0].endswith(place[0].kind):
        return None
    span, text = Span(start.source, *found.span()), found[0]
    if text.startswith(".") or text.endswith("."):
        hint = "put digits on both sides of the point, as in `0.5` or `1.0`"
    elif suffixed := _SUFFIX.fullmatch(text):
        type = suffixed[2].upper() if suffixed[2][-1].isdigit() else "F32" if "." in text else "U64"
        hint = f"leave the type to be inferred, or write `({suffixed[1]} : {type})`"
    else:
        hint = "a number is written as `255`, `0xff`, `0b1010`, `1_000`, `1.5` or `1e-3`"
    return place.error("literal", f"`{span.excerpt()}` is not a number", hint, span)


IMPERATIVE = (
    *(_outside_braces, _number, _variable, _loop),
    *(_assignment, _array, _conversion, _sequence),
)
