"""The primitives of core/arrays.py as IR. An array's words are a block, an address and a length.

a[i] := x           check i in length           a[i..j]         check i..j in length
                    N[address + i * 8] = x                      block, address +% i *% 8, j - i
"""

from collections.abc import Callable

from lfpl import limits
from lfpl.core import arrays
from lfpl.core.packing import ARRAY_WORDS
from lfpl.core.primitives import AT_LEAST, AT_MOST, EQUAL, LESS, UNEQUAL, Access
from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.layout import Elements
from lfpl.ir.nodes import Atom, Block, Var
from lfpl.ir.packed import read_element, write_element
from lfpl.ir.writer import CodeWriter

Words = list[Atom]


def lower_access(
    access: Access, code: CodeWriter, args: Words, elements: list[Elements], is_marked: bool
) -> Words:
    """`elements` are those of the row's type variables. The first array's block may be marked."""
    if access is arrays.APART:
        return [] if code.proved else _apart(code, *args)
    if access is arrays.BLANK:
        return _blank(code, elements[0], args[0])
    array = _LoweredArray(code, args[:ARRAY_WORDS], elements, is_marked)
    return _ROWS[access](array, *args[ARRAY_WORDS:])


def _apart(code: CodeWriter, start: Atom, end: Atom, other_start: Atom, other_end: Atom) -> Words:
    apart = Block()
    for low in start, other_start:
        for high in other_end, end:
            code.unless(LESS, low, high).jump(apart)
    code.block.exit, code.block = code.failure(faults.OVERLAP), apart
    return []


def _blank(code: CodeWriter, elements: Elements, length: Atom) -> Words:
    for test, limit in (AT_LEAST, 0), (AT_MOST, limits.ARRAY_LENGTH):
        code.unless(test, length, limit).exit = code.failure(faults.LENGTH, [length])
    return _allocate(code, elements, length)


def _allocate(code: CodeWriter, elements: Elements, length: Atom) -> Words:
    block = code.get(ir.NewBlock([Var()], [length], elements.stride, code.site))
    return [block, block, length]


class _LoweredArray:
    """A primitive's first argument. Each method takes the words of the others."""

    def __init__(
        self, code: CodeWriter, words: Words, elements: list[Elements], is_marked: bool
    ) -> None:
        self.code, self.words, self.is_marked = code, words, is_marked
        self.block, self.address, self.length = words
        self.elements, self.new_elements = elements[0], elements[-1]

    def index(self, at: Atom) -> Words:
        self.code.check(faults.INDEX, at, self.length)
        return read_element(self.code, self.elements, self.address, at)

    def store(self, at: Atom, *element: Atom) -> Words:
        self.code.check(faults.INDEX, at, self.length)
        write_element(self.code, self.elements, self.address, at, element)
        return self.words

    def view(self, start: Atom, end: Atom) -> Words:
        self.code.check(faults.VIEW, start, end, self.length)
        return self.between(start, end)

    def between(self, start: Atom, end: Atom) -> Words:
        address = self.code.address(self.address, start, self.elements.stride)
        return [self.block, address, self.code.calculate("-", end, start)]

    def no_block(self) -> Atom:
        return self.code.get(ir.Mark([Var()], [0, self.block])) if self.is_marked else 0

    def split(self, start: Atom, end: Atom) -> Words:
        return [*self.words, self.no_block(), *self.view(start, end)[1:]]

    def paste(self, start: Atom, end: Atom, _: Atom, source: Atom, given: Atom) -> Words:
        code, done = self.code, Block()
        _, target, wanted = self.view(start, end)
        code.fail_unless(EQUAL, wanted, given, faults.LENGTHS, wanted, given)
        code.unless(UNEQUAL, target, source).jump(done)
        size = code.calculate("*%", wanted, self.elements.stride)
        code.do(ir.MoveBytes([], [target, source, size], self.elements))
        code.block.jump(done)
        code.block = done
        return self.words

    def behead(self) -> Words:
        first = read_element(self.code, self.elements, self.address, 0)
        return [*self.between(1, self.length), *first]

    def recycle(self) -> Words:
        return [*self.words, *_allocate(self.code, self.new_elements, self.length)]

    def retype(self) -> Words:
        if self.new_elements is not self.elements:
            # No pass remembers a lane across a move, and these bytes now change their lanes.
            self.code.do(ir.MoveBytes([], [self.address, self.address, 0], self.elements))
        return [self.no_block(), self.address, self.length, *self.words]

    def room(self) -> Words:
        return [self.code.get(ir.Room([Var()], list(self.words), self.elements.stride))]

    def discard(self) -> Words:
        self.code.do(ir.FreeBlock([], [self.block]))
        return [0]


_ROWS: dict[Access, Callable[..., Words]] = {
    arrays.LENGTH: lambda array: [array.length],
    arrays.INDEX: _LoweredArray.index,
    arrays.STORE: _LoweredArray.store,
    arrays.TAKE: lambda array, at: [*array.words, *array.index(at)],
    arrays.PUT: _LoweredArray.store,
    arrays.VIEW: _LoweredArray.view,
    arrays.PASTE: _LoweredArray.paste,
    arrays.SPLIT: _LoweredArray.split,
    arrays.JOIN: _LoweredArray.paste,
    arrays.BEHEAD: _LoweredArray.behead,
    arrays.RECYCLE: _LoweredArray.recycle,
    arrays.RETYPE: _LoweredArray.retype,
    arrays.ROOM: _LoweredArray.room,
    arrays.RESIZE: lambda array, length: [array.block, array.address, length],
    arrays.DISCARD: _LoweredArray.discard,
}
