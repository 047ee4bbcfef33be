"""Each rule for resources, made unsound in one way at a time: see ../mutation.py.

Each comes with a function that breaks that rule alone, in the words of kinds.py.
"""

from lfpl.core import refs
from lfpl.flow import failures
from lfpl.resources import account, paths, rounds
from lfpl.resources.account import Account
from lfpl.resources.errors import Complaints
from lfpl.resources.places import Variables
from lfpl.resources.standing import Standing
from tests.differential.resources.kinds import PRELUDE
from tests.differential.resources.programs import MAIN, Program


def program(body, more=""):
    return Program(f"{PRELUDE}{more}\ndef start(w, n) = {{ {body} }}\n{MAIN}", has_slipped=True)


def nothing(*_, **__):
    return None


def allowing(row):
    return (
        paths,
        "misuse_of",
        lambda real, use, close: None if use.primitive is row else real(use, close),
    )


def unsaid(wording):
    return Complaints, wording, nothing


def as_uses(_, follower, comparison, sides):
    follower.now.settled.update(sides)
    sides[:] = None, None


def as_on_the_first_path(real, before, standings):
    return real(before, standings[:1])


WEAKENED = {
    "a use leaves a value": (
        (Standing, "lose", nothing),
        program("let k = open(w); close(k) + close(k)"),
    ),
    "what is gone may be lent": (
        (Account, "lend", nothing),
        program("let k = open(w); close(k) + peek(k)"),
    ),
    "nothing is owed": ((Standing, "owed", nothing), program("let s = report(w); 0")),
    "a variable may go out of reach": (
        (Account, "drop_since", nothing),
        program("let k = open(w); peek(k)"),
    ),
    "a part is no part of its whole": (
        (Standing, "earlier_use", lambda real, self, each, whole=True: real(self, each, False)),
        program(
            "let p = pair(open(w), open(w), 0); close(p.left) + end(p)",
            "end : Pair^1 -> N allocates impure\ndef end(p) = close(p.left) + close(p.right)",
        ),
    ),
    "one path stands for all": (
        (account, "merge", as_on_the_first_path),
        program("let k = open(w); if n then close(k) else 0"),
    ),
    "paths may differ in what they use": (
        (account, "merge", lambda real, *args: (real(args[0], args[1][:1])[0], [])),
        program("let t = issue(w); (if n then 0 else spend(t)) + spend(t)"),
    ),
    "the first round stands for all": (
        (rounds, "merge", as_on_the_first_path),
        program("let t = issue(w); for _ in 0..2 { n := spend(t) } n"),
    ),
    "a round may drop what it assigns": (
        (rounds.Rounds, "go_round", nothing),
        program("let k = open(w); for _ in 0..2 { k := open(w) } close(k)"),
    ),
    "a match is a use, whatever follows": (
        (Standing, "revive", nothing),
        program("let k = open(w); let key(id) = k; peek(k)"),
    ),
    "what is borrowed may be taken": (
        unsaid("only_borrowed"),
        program(
            "let k = open(w); f(k) + close(k)",
            "f : Key^3 -> N allocates impure\ndef f(k) = close(k)",
        ),
    ),
    "a resource may be copied": (
        unsaid("copied"),
        program("let k = open(w); close(copy(k)) + close(k)"),
    ),
    "an assignment may overwrite a part": (
        (Variables, "take_out", lambda _, self, old, place: self.now.settled.update(old.inside())),
        program(
            "let p = pair(open(w), open(w), 0); p.left := open(w); close(p.left) + close(p.right)"
        ),
    ),
    "a comparison uses any value": (
        (paths.Follower, "compare", as_uses),
        program("let k = some(open(w)); k == none"),
    ),
    "any reference may hold a linear value": (
        allowing(refs.MAKE),
        program("let r = affine ref(open(w)); 0"),
    ),
    "any contents may be read": (
        allowing(refs.READ),
        program("let r = ref(issue(w)); spend(!r) + spend(!r)"),
    ),
    "any contents may be overwritten": (
        allowing(refs.WRITE),
        program("free(write(linear ref(open(w)), 0))"),
    ),
}

# These are right as they stand. To save a leak, a plan would like to call `top` before `set`.
REORDERED = {
    "an impure call may be moved": (
        (failures, "_outlook", lambda *_: failures._Outlook(False, False, False)),
        program(
            "turn(3, [1, 2], 0)",
            """def set(n, l) = match l with [] => [] | _ :: t => log(" number:", n) :: t
            def top(l) = match l with [] => 0 | h :: _ => log(" number:", h)
            def turn(n, l, s) = if n == 0 then s else turn(n - 1, set(n, l), s + top(l))""",
        ),
    ),
}
