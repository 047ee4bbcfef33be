"""The primitives on arrays.

An array is three things: the *block* that it may own, where its elements start, and how many they
are. A view has the block of what it was made from. One with no block lies in memory that it must
not free: a constant's, a caller's, or that of the array from which it was split.

    a[i] := a[i] + 1        let a = store(a, i, index(a, i) + 1)
    f(mut a[i..j])          let a ** v = split(a, i, j) in let a = join(a, i, j, f(v))

None of these frees or copies what an element holds: `memory/` adds that. A result that stands for
the first argument bears its mark, if that is lent.
"""

from lfpl.core import primitives
from lfpl.core.builtins import ARRAY, TENSOR, UNIT, N
from lfpl.core.primitives import Access, Duplication, Release
from lfpl.core.types import Constructor, Variable

_A, _B = Variable("A"), Variable("B")
_AS, _BS = ARRAY(_A), ARRAY(_B)

LENGTH = primitives.LENGTH
# These fail with INDEX unless 0 <= i < len(a). A store overwrites, and gives the array.
INDEX = Access("index", (_AS, N), (2, 3), _A)
STORE = Access("store", (_AS, N, _A), (1, 3, 2), _AS)
# The same, where the element leaves a *hole* that is not freed, and `put` fills one.
TAKE = Access("_take", (_AS, N), (1, 3), TENSOR(_AS, _A))
PUT = Access("_put", (_AS, N, _A), (1, 3, 2), _AS)

# These fail with VIEW unless 0 <= i <= j <= len(a).
VIEW = Access("view", (_AS, N, N), (2, 3, 3), _AS)
# Moves the elements of the last argument, which may overlap, to a[i..j]. Then it can fail with
# LENGTHS too.
PASTE = Access("paste", (_AS, N, N, _AS), (1, 3, 3, 2), _AS)
# The array with a run of holes, and those elements with no block. `join` is the paste to fill it.
SPLIT = Access("split", (_AS, N, N), (1, 3, 3), TENSOR(_AS, _AS))
JOIN = Access("_join", (_AS, N, N, _AS), (1, 3, 3, 2), _AS)
# Fails with OVERLAP if an index is in both i..j and k..l.
APART = Access("apart", (N, N, N, N), (3, 3, 3, 3), UNIT)

# `a[1..] ** a[0]`, of an array that is known not to be empty.
BEHEAD = Access("_behead", (_AS,), (2,), TENSOR(_AS, _A))
# So many holes in a new block, or with no block if there are none. That counts as so many cells.
# It fails with LENGTH unless 0 <= n <= limits.ARRAY_LENGTH.
BLANK = Access("_blank", (N,), (3,), _AS, takes_cells=True)
# `a ** blank(len(a))`. A plan makes it a `retype` where it can.
RECYCLE = Access("_recycle", (_AS,), (2,), TENSOR(_AS, _BS), takes_cells=True)
# The elements with no block, and as many holes with that block, at the same address. A `B` is no
# larger than an `A`, so each hole can be filled once the element at its index has been read.
RETYPE = Access("retype", (_AS,), (1,), TENSOR(_AS, _BS))
# How long an array could be: to the end of its block, or its own length if it has none or is lent.
ROOM = Access("_room", (_AS,), (3,), N)
# Another length, within its room, with no check. What it gains or loses are holes.
RESIZE = Access("_resize", (_AS, N), (1, 3), _AS)
# Frees the block, if there is one, with as many cells as it was made with. It gives 0.
DISCARD = Access("discard", (_AS,), (1,), N)

# Around each `Constant`: a copy that may be overwritten. A plan drops it if that is only read.
THAW = Duplication("thaw", (_A,), (3,), _A)

# Only `memory/` writes these, and makes functions of them. The first frees the elements outside
# a[i..j], and the second all but a hole. The third is a join that frees its last argument's block,
# or if that is lent, lends each element.
TRIM = Release("trim", (_AS, N, N), (1, 3, 3), N, careful=True)
FREE_AROUND = Release("free_around", (_AS, N), (1, 3), N, careful=True)
ADOPT = Access("adopt", (_AS, N, N, _AS), (1, 3, 3, 1), _AS)

# For the rules about parts, an array is an element and the rest, or a run of them and the rest.
AROUND = Constructor("around", ARRAY, 0, True, (ARRAY.params[0], ARRAY(*ARRAY.params)), None)
BESIDE = Constructor("beside", ARRAY, 0, True, (ARRAY(*ARRAY.params),) * 2, None)

# Those that check an index or a view.
CHECKED = INDEX, STORE, TAKE, PUT, VIEW, PASTE, SPLIT, JOIN
OVERWRITING = STORE, PUT, PASTE, JOIN, RESIZE
# Only `std` can name these.
LIBRARY = TAKE, PUT, JOIN, BEHEAD, BLANK, RECYCLE, ROOM, RESIZE
