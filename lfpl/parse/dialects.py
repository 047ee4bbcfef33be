"""Imports, records, function values and patterns as other languages spell them.

Each is a habit, as in `habits.py`. These are narrower, so they are tried first.
"""

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.parse.grammar.operators import COMPARISONS
from lfpl.parse.lexicon import CONTRACT_WORDS, QUALIFIERS
from lfpl.parse.place import StuckPoint

LAMBDA = "write `fn(x) => expression`"
IMPORT = "write `import std.list`, `import std.list as l` or `import std.list (map, fold)`"
GUARD = "write `pattern when condition => result`"
_FIELD = "write `task(cost: 3, done: false)`"
_UPDATE = "write `task(..t, cost: 3)` for `t` with another `cost`"
_FIELD_PATTERN = "write `task(cost: c, ..)`, where `..` stands for the other fields"
_RECORD_TYPE = "a record is a constructor with labels: `type Point = point(x: N, y: N)`"
_FUNCTION_TYPE = "write `(fn(A, B) -> C)`"
_NEAR_PROMISES = {
    **dict.fromkeys(("require", "pre", "assumes"), "write `requires`"),
    **dict.fromkeys(("ensure", "post", "returns"), "write `ensures`"),
    **dict.fromkeys(("decrease", "decreasing", "variant"), "write `decreases`"),
    **dict.fromkeys(("terminates", "terminating"), "write `total`"),
    "invariant": "remove it: the invariants of loops are inferred",
}
_INFIX = ("+", "*", "/", "%", "&&", "||", "::", *COMPARISONS)


def _foreign_import(place: StuckPoint) -> Diagnostic | None:
    word = place[0].text
    if place.index or place.goal != "DECLARATION" or not place.sees("NAME", "NAME"):
        return None
    if word in ("open", "use", "using", "include", "require", "from"):
        message, hint = f"an import starts with `import`, not `{word}`", IMPORT
        if word == "from":
            hint = "write `import a (b, c)` for `from a import b, c`"
    elif word in ("module", "package", "namespace", "mod"):
        message = f"there is no `{word}`: each file is a module, with the file's name"
        hint = "remove this, and `import` the file where it is needed"
    else:
        return None
    return place.error("import", message, hint)


def _import(place: StuckPoint) -> Diagnostic | None:
    if place.goal != "DECLARATION" or place.tokens[0].kind != "import":
        return None
    kind, text = place[0].kind, place[0].text
    if text == "*" or (kind == ".." and place.inside("(")):
        message = "an import lists each name that is to be used bare"
        hint = "write `import std.list (map, fold)`; a listed type brings its constructors"
    elif kind == "(" and place.inside("("):
        message, hint = "a listed type brings its constructors", "list the type's name alone"
    elif text in ("{", "exposing", "hiding") or place.sees(".", "(", at=-1):
        message = "the names to use bare follow the module, in parentheses"
        hint = "write `import std.list (map, fold)`"
    elif kind == "TEXT" or text in ("'", '"', "/", "\\", "::") or place.spelling("./", "../"):
        message = "a module is named by names and dots"
        hint = "write `import a.b` for the file a/b.lfpl, in this file's folder"
    elif text == "-":
        message, hint = "a module's name can't have a `-`", "rename the file, as with `_`"
    elif kind == "," and not place.inside("("):
        message, hint = "an import names one module", "give each an `import` of its own"
    elif kind == "as" and place.inside("(") and place.sees("NAME", at=-1):
        message = "only a module can be renamed"
        hint = "leave the name out of the list, and write `module.name` where it is meant"
    elif kind == "as" and place.sees(")", at=-1):
        message, hint = "`as` stands before the list", "write `import std.list as l (map)`"
    elif place.sees("(", ")", at=-1):
        message, hint = "this list of names is empty", "remove the parentheses"
    else:
        return None
    return place.error("import", message, hint)


def _function(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code or place.in_type:
        return None
    kind, text = place[0].kind, place[0].text
    if place.sees("fn", "NAME", at=-1):
        message = "`fn` has no name, and its parameters go in parentheses"
        hint = "write `fn(x, y) => expression`"
    elif place.takes("=>") and not place.takes("->"):
        message, hint = "expected `=>` after the parameters of `fn`", LAMBDA
        if kind == "->" and "=>" in place.rest_of_line[1:3]:
            hint = "leave the result's type out, or write `fn(x) => (expression : N)`"
    elif text in ("\\", "λ") or (
        place.starts("expr") and kind == "|" and place.sees("NAME", at=1) and place.inside("(")
    ):
        message, hint = f"`{text}` does not start a function", LAMBDA
    elif kind in ("=>", "->") and _after_bare_parameters(place):
        message, hint = "a function starts with `fn`", LAMBDA
    elif kind in _INFIX and place.starts("expr") and place.sees(")", at=1):
        message, hint = "an operator is not a function", f"write `fn(a, b) => a {text} b`"
        if place[-1].kind not in ("(", ","):
            return None
    else:
        return None
    return place.error("function", message, hint)


def _after_bare_parameters(place: StuckPoint) -> bool:
    if not place.after_expression or place.takes("|") or place.inside("if", "match"):
        return False
    return place.sees(")", at=-1) or (place[-2].kind in ("(", ",", "=") and not _is_arrow(place))


def _is_arrow(place: StuckPoint) -> bool:
    """As in C's `t->cost`."""
    return place.sees("->", "NAME") and place[-1].span.end == place[1].span.start - 2


def _function_type(place: StuckPoint) -> Diagnostic | None:
    if place.sees("fn", at=-1) and place.takes("(") and not place.in_code:
        message = "the parameters of a function type go in parentheses"
    elif place.takes("->") and not place.takes("=>") and not place.after_type and place.opener:
        message = "expected `->` and the type of this function's result"
    elif place.sees("->") and place.after_type and (place.inside("(") or place.in_alias):
        message = "a function type starts with `fn`"
    else:
        return None
    return place.error("type", message, _FUNCTION_TYPE)


def _record_type(place: StuckPoint) -> Diagnostic | None:
    if place.goal != "DECLARATION" or place.tokens[0].kind not in ("type", *QUALIFIERS):
        return None
    if place[0].text == "{" and not place.spelling("{-"):
        message = "a record is not declared with braces"
    elif place.sees("=", "(", "NAME", ":", at=-1):
        message = "a record needs a constructor"
    elif place[0].kind in ("=", "::") and place.takes(":"):
        message = f"a label is followed by `:`, not `{place[0].text}`"
    else:
        return None
    return place.error("record", message, _RECORD_TYPE)


def _record(place: StuckPoint) -> Diagnostic | None:
    if not place.in_code:
        return None
    kind, text, span = place[0].kind, place[0].text, None
    in_pattern = not (place.after_expression or place.starts("expr"))
    usual = _FIELD_PATTERN if in_pattern else _FIELD
    if place.sees("{", "NAME", "with", at=-2):
        message, hint, span = "a record is not updated with braces", _UPDATE, place[-2].span
    elif place.sees("{", "NAME", ":", at=-2):
        message, hint = "a record is a constructor, with its fields in parentheses", _FIELD
    elif text == "{" and place.sees("NAME", at=1) and place[2].kind in (":", "=", ","):
        message, hint = "a record is a constructor, with its fields in parentheses", usual
        if place.lacks_closer:
            return None
    elif kind == "with" and place.in_arguments and place.sees("NAME", at=1):
        message, hint = "a record is not updated by `with`", _UPDATE
    elif kind == "=" and place.in_arguments and place.takes(":"):
        message = "a label is followed by `:`, not `=`"
        hint = usual if in_pattern else f"write `{place[-1].text}: value`, or `==` to compare"
    elif place.in_arguments and (span := place.spelling("...")):
        message, hint = "the other fields are `..`, with two dots", usual if in_pattern else _UPDATE
    elif place.sees("..", at=-1) and place.inside("("):
        message = "in a pattern, `..` binds nothing" if in_pattern else "`..` needs a record"
        hint = "name the whole with `as`: `task(cost: c, ..) as t`" if in_pattern else _UPDATE
    elif place.sees("NAME", ":", at=-2) and kind in (",", ")") and place.in_arguments:
        label = place[-2].text
        message, hint = f"the label `{label}` needs something after it", f"write `{label}: {label}`"
    elif place.sees(".", "INTEGER", at=-1) and not place.sees("INTEGER", at=-2):
        message = "a field is chosen by its label, not by a number"
        hint = "take the value apart with a pattern: `let (a, b) = pair in ...`"
    elif _is_arrow(place) and place.after_expression and not place.takes("|"):
        message, hint = "a field is chosen with `.`", f"write `.{place[1].text}`"
    else:
        return None
    return place.error("record", message, hint, span)


def _pattern(place: StuckPoint) -> Diagnostic | None:
    kind, text = place[0].kind, place[0].text
    if place.sees("as", at=-1) and kind in ("[", "(", "INTEGER") and place.in_code:
        message, hint = "the name follows `as`", "write `pattern as name`"
    elif not place.after_pattern:
        return None
    elif text == "@" or (kind == "(" and place.sees("as", at=-2)):
        message, hint = "the name of the whole follows the pattern", "write `pattern as name`"
    elif text in ("if", "where") and place.takes("when"):
        message, hint = f"a guard starts with `when`, not `{text}`", GUARD
    elif text in ("if", "when") and place.inside("(", "["):
        message, hint = "a guard follows the whole pattern of an arm", GUARD
    elif kind in COMPARISONS and place.sees("|", "NAME", at=-2):
        message, hint = "a guard starts with `when`, not `|`", GUARD
    elif text in ("||", "or"):
        message, hint = f"alternatives are separated by `|`, not `{text}`", "write `p | q`"
    elif kind == "|":
        message, hint = "alternatives need parentheses here", "write `(p | q)`"
    elif kind == ".." and place[-1].kind in ("INTEGER", "CHARACTER"):
        message, hint = "a pattern has no ranges", "write `n when 1 <= n && n <= 5`"
    elif kind == ":" and not place.after_type:
        message = "`:` has no meaning in this pattern"
        hint = "write `head :: tail` for a list; a type is given as `let x: N` or `fn(x: N)`"
    else:
        return None
    return place.error("pattern", message, hint)


def _contract(place: StuckPoint) -> Diagnostic | None:
    kind, text = place[0].kind, place[0].text
    if kind != "END" and text in CONTRACT_WORDS and place.tokens[0].kind == "def":
        if place.takes("NAME") or not (place.takes("=") or place.takes("END")):
            return None
        message = f"`{text}` belongs in a signature, on a line before the `def`"
        hint = "write `f : N -> N requires n > 0`, and then `def f(n) = ...`"
    elif kind == "NAME" and text in _NEAR_PROMISES and place.takes("REQUIRES"):
        message, hint = f"there is no clause `{text}`", _NEAR_PROMISES[text]
    elif not place.promise:
        return None
    elif text in ("allocates", "impure", "tangled"):
        message = f"`{text}` comes before the contract"
        hint = "write it just after the result type, as in `f : N -> L(N) allocates total`"
    elif place.spelling("==>", "=>", "->") and place.promise != "total":
        message, hint = "a condition has no arrow", "write `not a || b` for `a` implies `b`"
    elif kind == "," and not place.opener:
        message, hint = "no comma follows a clause", "remove it, or join two conditions with `&&`"
    else:
        return None
    return place.error("contract", message, hint)


DIALECTS = (
    _contract,
    _foreign_import,
    _import,
    _function,
    _function_type,
    _record_type,
    _record,
    _pattern,
)
