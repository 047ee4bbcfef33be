"""Takes the place where the parser stuck, and gives the error in the user's words."""

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.parse.dialects import DIALECTS, IMPORT
from lfpl.parse.grammar.operators import COMPARISONS
from lfpl.parse.habits import HABITS
from lfpl.parse.imperative import FOR, IMPERATIVE, WHILE
from lfpl.parse.lexicon import BLOCK_KEYWORDS, CLOSING, KEYWORDS, LITERALS, QUALIFIERS, Token
from lfpl.parse.place import CLOSERS, StuckPoint

_STARTS = {"expr": "an expression", "pattern": "a pattern", "type_expr": "a type"}
_PUNCTUATION = ("=>", "=", ":", ",", ";", ")", "]", "|]", "}", "->", "then", "in", "with")
_FORMS = {
    "def": "a function is written `def name(x, y) = expression`",
    "type": "a datatype is written `type Shape = dot | box(N, N)`",
    "import": IMPORT,
    "ALIAS": "an alias is written `type alias Row = L(N)`",
    "for": FOR,
    "while": WHILE,
    "fn": "a function is written `fn(x, y) => expression`",
    "NAME": "a signature is written `name : L(N)^1, N -> L(N)`",
    "let": "a `let` is written `let x = value in expression`",
    "if": "an `if` is written `if condition then a else b`",
    "match": "a match is written `match l with nil => a | cons(h, t) => b`",
}
_HEADINGS = ("def", "NAME")
_MENDS = {
    "let": "write `in` between the last binding and the expression that uses it",
    "if": "write `then` after the condition: `if condition then a else b`",
    "for": FOR,
    "match": "write `with` before the arms: `match l with nil => a | cons(h, t) => b`",
}


def explain(goal: str, tokens: list[Token], index: int) -> Diagnostic:
    place = StuckPoint(goal, tokens, index)
    if _took_name_for_a_start(place):
        place = StuckPoint(goal, tokens, index - 1)
    for recognise in (*IMPERATIVE, *DIALECTS, *HABITS, _keyword_as_name, _unclosed, _run_together):
        if error := recognise(place):
            return error
    return _unexpected(place)


def _took_name_for_a_start(place: StuckPoint) -> bool:
    """In `let a = f x in`, the parser takes `x` for a second binding, and sticks a token late."""
    if not place.sees("NAME", at=-1):
        return False
    if place.goal == "DECLARATION" and place.index == 1:
        return True
    return place.inside("let") and place.takes("=") and not place.takes("**")


def _keyword_as_name(place: StuckPoint) -> Diagnostic | None:
    word = place[0]
    if place[-1].kind in ("ref", *QUALIFIERS) and word.kind not in ("NAME", "type"):
        word, used_as_name = place[-1], True
    elif word.kind in ("ref", *QUALIFIERS) and place.takes("NAME") and not place.after_expression:
        used_as_name = True
    elif (place.sees("fn", at=-1) and place.in_code) or (
        place[-1].kind in ("mut", "while", "for") and place[0].kind in (",", ")", "=", ":=")
    ):
        word, used_as_name = place[-1], True
    elif not place.takes("NAME") or place.after_expression:
        return None
    elif place.starts("expr"):
        # These start nothing, and no expression would be missing just before one.
        used_as_name = word.kind in ("as", "when", "type", "import", "where", "allocates", "mut")
        used_as_name &= place[1].kind not in ("NAME", "ALIAS")
    else:
        used_as_name = place[1].kind in ("(", ")", ",", "=", "=>", ":", "::", "|", "]")
        used_as_name |= place.sees(".", at=-1) and not place.starts_line()
    if word.kind in KEYWORDS and used_as_name:
        message = f"`{word.text}` is a keyword, so it can't be a name"
    elif word.text in BLOCK_KEYWORDS and word.kind != "NAME" and used_as_name:
        message = f"`{word.text}` is a keyword inside braces, so it can't be a name there"
    else:
        return None
    hint = f"choose another name, such as `{word.text}_`"
    if word.kind == "fn" and word is not place[0]:
        hint += "; a function is written `fn(x) => expression`"
    elif word.kind == "ref" and word is not place[0]:
        hint += "; a reference is made by `ref(value)`"
    return place.error("reserved-word", message, hint, word.span)


def _unclosed(place: StuckPoint) -> Diagnostic | None:
    opener = place.opener
    if opener is None:
        if place[0].kind in CLOSING and place.takes("END"):
            message = f"this `{place[0].text}` closes nothing"
            return place.error("bracket", message, "remove it, or add the bracket that it closes")
        return None
    closer = CLOSERS[opener.kind]
    surely_over = place[0].kind in ("END", "else", *CLOSERS.values()) and place.takes(closer)
    if not (place.lacks_closer or surely_over):
        return None
    if opener.kind in _MENDS:
        return place.error(
            "missing-keyword",
            f"expected `{closer}`, but found {_found(place)}",
            _MENDS[opener.kind],
            label=f"`{closer}` is missing {'after' if place.sees('END') else 'before'} this",
            notes=(Note(f"this `{opener.kind}` needs its `{closer}`", opener.span),),
        )
    if place[0].kind in CLOSING:
        note = Note(f"this is `{place[0].text}`, not `{closer}`", place[0].span)
    else:
        note = Note(f"expected `{closer}` after this, at the latest", place[-1].span)
    message = f"this `{opener.kind}` is never closed"
    hint = f"add `{closer}` where its contents end"
    return place.error("bracket", message, hint, opener.span, "opened here", (note,))


def _run_together(place: StuckPoint) -> Diagnostic | None:
    """Two expressions, patterns or types with nothing between them."""
    before, token = place[-1], place[0]
    ended = place.after_expression or place.after_pattern or place.after_type
    if not ended or token.kind not in ("NAME", *LITERALS, "true", "false", "fn", "[", "[|", "("):
        return None
    if before.kind == token.kind == "NAME" and place.after_type:
        word = token.text
        hint = f"write `L({before.text})`" if word == "list" else f"write `{before.text}({word})`"
        hint += ", or put a comma between two separate types"
        return place.error("type", "a type takes its arguments in parentheses", hint)
    if before.kind == "NAME" and not place.starts_line() and not place.after_type:
        args: list[str] = []
        while len(args) < 8 and place[len(args)].kind in ("NAME", *LITERALS):
            args.append(place[len(args)].span.excerpt())
            if place.starts_line(len(args)):
                break
        whole = args and place[len(args)].kind not in ("(", "[", ".", *COMPARISONS)
        hint = f"write `{before.text}({', '.join(args) if whole else '...'})`"
        if place.takes(","):
            hint += f", or put a comma after `{before.text}` if these are separate items"
        message = f"the arguments of `{before.text}` go in parentheses"
        return place.error("call", message, hint, before.span.to(token.span))
    if place.takes(","):
        hint = f"put a comma before `{token.span.excerpt()}`"
    elif place.after_expression:
        hint = "put an operator between the two, or inside braces a `;`"
    else:
        return None
    return _unexpected(place, hint)


def _unexpected(place: StuckPoint, hint: str = "") -> Diagnostic:
    expected = _expected(place)
    message = f"expected {expected}, but found {_found(place)}"
    if not hint and place[-1].kind == "," and place[0].kind in CLOSING:
        hint = "remove the last comma"
    if not hint and place.sees(",") and (place.takes("with") or place.takes("=>")):
        hint = "put a pair in parentheses: `match (a, b) with (x, y) => ...`"
    if not hint and place.sees("def", "NAME") and place.starts("expr"):
        hint = "finish this function first: a `def` stands at the top level, never inside another"
    if not hint and place.sees("import", "NAME") and place.in_code:
        hint = "move it to the top level: an `import` never stands inside a function"
    if not hint and place.sees(".", at=-1) and place.in_code:
        hint = "a label or a name in a module follows `.`, as in `t.cost` or `list.map`"
    if not hint and place.after_expression and place.takes("=>"):
        hint = "end the guard with `=>` and the arm's result"
    if not hint and place.in_code and place.after_type:
        hint = (
            "a type is given as `(value : N)`, in parentheses of its own, or as `let x: N = value`"
        )
    if not hint and place.starts("expr") and place.index:
        hint = f"write a value after `{place[-1].span.excerpt()}`, such as a name or a number"
    label = f"expected {expected} after this" if place.sees("END") and place.index else ""
    return place.error("unexpected", message, hint or _form(place), label=label)


def _expected(place: StuckPoint) -> str:
    choices = [words for symbol, words in _STARTS.items() if place.starts(symbol)]
    if place.after_expression:
        choices.append("an operator")
    elif not choices and place.takes("NAME"):
        choices.append("a name")
    elif not choices and place.takes("INTEGER") and not place.after_type:
        choices.append("a number")
    elif place.takes("(") and not (choices or place.after_pattern or place.after_type):
        choices.append("`(`")
    marks = [mark for mark in _PUNCTUATION if place.takes(mark)]
    if place.after_expression or place.after_pattern or place.after_type:
        # A label or an annotation is seldom what is missing.
        marks = [mark for mark in marks if mark != ":"]
    choices += [f"`{mark}`" for mark in marks if mark != "->" or "=>" not in marks]
    if place.takes("|") and not place.starts("pattern"):
        choices.append("`|`")
    if place.takes("END"):
        choices.append("the next declaration" if place.goal == "DECLARATION" else "nothing more")
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def _found(place: StuckPoint) -> str:
    token = place[0]
    if token.kind != "END":
        return f"`{token.span.excerpt()}`"
    if token.text:
        return "the next declaration"
    return "the end of the file" if place.goal == "DECLARATION" else "nothing more"


def _form(place: StuckPoint) -> str:
    """How the construct under way is written."""
    before = [token.kind for token in place.tokens[: place.index]]
    if place.promise:
        return "a clause is written `requires 0 <= i && i < len(a)`"
    if place.in_code:
        latest = next(
            (kind for kind in reversed(before) if kind in _FORMS and kind not in _HEADINGS), None
        )
        if place.after_expression and not place.sees("END"):
            return f"remove {_found(place)}, or add what is missing before it"
        return _FORMS[latest] if latest else "write an expression, such as `f(1, [2, 3])`"
    return _FORMS["ALIAS" if place.in_alias else before[0] if before else "def"]
