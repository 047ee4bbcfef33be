"""The comparison fails on each kind of worsening, and lets each improvement through."""

import pytest

from tests.release import observe
from tests.release.compare import program_worsenings, worsenings

RUN = {"value": "[1]", "cells_allocated": 2, "peak_cells": 3}
NO_BOUND = {"bound": None, "cells": None, "message": "<text>"}


def signature(text, *aspects):
    return {"signature": text, "aspects": list(aspects)}


# Each is a worse observation and a better one.
STEPS = {
    "aspect": (signature("L(A)^1 -> N", 1), signature("L(A)^3 -> N", 3)),
    "aspect in JSON": ([{"aspect": 2}], [{"aspect": 3}]),
    "allocates": (signature("-> L(N) allocates"), signature("-> L(N)")),
    "allocates in JSON": ({"allocates": True}, {"allocates": False}),
    "heapfree": (
        signature("A ** B -> A where heapfree(A, B)", 3),
        signature("(A ** B)^3 -> A where heapfree(A)", 3),
    ),
    "heapfree in JSON": ({"heapfree": ["A"]}, {"heapfree": []}),
    "peak": (RUN | {"peak_cells": 4}, RUN),
    "allocations": (RUN | {"cells_allocated": 3}, RUN),
    "heap limit": ({"fault": "run/heap-limit"}, RUN),
    "bound": ({"cells": 4}, {"cells": 3}),
    "no bound": ({"cells": None}, {"cells": 3}),
    "no bound in JSON": (NO_BOUND, {"bound": "<text>", "cells": 3}),
    "key": ({"json": {"a": 1}}, {"json": {"a": 1, "b": 2}}),
    "flag": ({"offers": ["-f"]}, {"offers": ["-e", "-f"]}),
    "file": ({"writes": ["a.c"]}, {"writes": ["a.c", "a.h"]}),
    "base class": ({"is": ["RunError"]}, {"is": ["Error", "RunError"]}),
    "required parameter": ({"required": ["path", "rules"]}, {"required": ["path"]}),
}
# Neither may become the other.
CHANGES = {
    "result": (RUN, RUN | {"value": "[2]"}),
    "fault": (RUN, {"fault": "run/overflow"}),
    "type": (signature("N -> N", 3), signature("N -> Bool", 3)),
    "brackets": (signature("(N & N) ** N -> N", 3), signature("N & N ** N -> N", 3)),
    "clause": (signature("-> L(N)"), signature("-> L(N) tangled")),
    "aspects crossing": ({"aspects": [1, 3]}, {"aspects": [2, 2]}),
    "exit code": ({"exit": 2}, {"exit": 3}),
    "kind": ({"seconds": "<number>"}, {"seconds": "<text>"}),
    "rows": ({"rows": [1]}, {"rows": [1, 1]}),
    "position": ({"heap": {"position": 1}}, {"heap": {"position": 2}}),
}


@pytest.mark.parametrize(("worse", "better"), STEPS.values(), ids=STEPS)
def test_only_the_step_down_fails(worse, better):
    assert worsenings(better, worse)
    assert worsenings(worse, better) == worsenings(worse, worse) == []


@pytest.mark.parametrize(("one", "other"), CHANGES.values(), ids=CHANGES)
def test_a_change_fails_both_ways(one, other):
    assert worsenings(one, other) and worsenings(other, one)


def observed(source):
    calls = [["f", "[1, 2]"]]
    return observe.program({"source": source, "calls": calls, "bounds": calls})["vm"]


ACCEPTED = "def f(l) = match l with nil => nil | cons(d, h, t) => cons(d, h, t)"
UNSAFE = "def f(l) = match l with nil => nil | cons(d, h, t) => cons(d, h, l)"
MISTYPED = "def f(l) = 1 + []"


def test_a_program_that_now_allocates_is_worse_in_every_figure():
    allocating = ACCEPTED.replace(
        "cons(d, h, t) => cons(d, h, t)", "cons(_, h, t) => cons(new(), h, l)"
    )
    found = "\n".join(program_worsenings(observed(ACCEPTED), observed(allocating)))
    assert all(key in found for key in ("signature:", "cells:", "cells_allocated:", "peak_cells:"))


def test_an_accepted_program_must_stay_accepted():
    assert program_worsenings(observed(ACCEPTED), observed(UNSAFE))


def test_an_aspect_error_may_be_lifted():
    assert program_worsenings(observed(UNSAFE), observed(ACCEPTED)) == []


def test_a_type_error_is_lifted_only_on_purpose():
    old, new = observed(MISTYPED), observed(ACCEPTED)
    assert program_worsenings(old, new)
    assert program_worsenings(old, new, admitted=True) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("#define A_BYTES(cells) 8", "#define A_BYTES 8"),
        ("typedef enum { A_OK, A_NO } a_status;", "typedef enum { A_NO, A_OK } a_status;"),
        ("typedef struct { int word[1]; } a_L;", "typedef struct { int word[2]; } a_L;"),
        ("long a_f(a_context *context, long n);", "long a_f(a_context *context, int n);"),
        ("long a_f(void);", "/* long a_f(void); */"),
    ],
)
def test_a_changed_declaration_is_missed(old, new):
    assert set(observe.declarations(old)) - set(observe.declarations(new))
