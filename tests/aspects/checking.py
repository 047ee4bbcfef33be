"""Checks a few lines of LFPL after a small library."""

from lfpl.checked import check
from lfpl.parse.decode import from_text

LIBRARY = """
type Maybe(A) = nothing | just(A)
def total(l) = match l with nil => 0 | cons(_, h, t) => h + total(t)
def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))
def join(a, b) = match a with nil => b | cons(d, h, t) => cons(d, h, join(t, b))
def rest(l) = match l with nil => nil | cons(_, _, t) => t
def either(n, a, b) = if n then a else b
def copy(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, copy(t))
def rows(m) = match m with nil => nil | cons(d, h, t) => cons(d, bump(h), rows(t))
"""


def checked(text, rules="sharing"):
    return check(from_text(text + LIBRARY, "a.lfpl"), rules)


def accepted(text, rules="sharing"):
    result = checked(text, rules)
    assert [error.message for error in result.diagnostics] == []
    return result


def aspects(text, rules="sharing", name="f"):
    return accepted(text, rules).analysis.signatures[name].aspects


def signature(text, rules="sharing", name="f"):
    return str(accepted(text, rules).analysis.signatures[name])


def codes(text, rules="sharing"):
    return [error.code.removeprefix("aspect/") for error in checked(text, rules).diagnostics]


def error(text, rules="sharing"):
    [only] = checked(text, rules).diagnostics
    return only


def told(notes):
    return [(note.span.text, note.message) for note in notes]
