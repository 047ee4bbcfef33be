"""What a library declares for its types of arrays: their elements, and how to make and read one."""

from collections.abc import Iterator

from lfpl.core.types import Applied, is_heap_free
from lfpl.ir.layout import Elements, Layout
from lfpl.native.c_types import WORD, c_type, converted
from lfpl.native.elements import Member, is_its_words, members, struct_body
from lfpl.native.interface import REFUSAL, Interface, Public
from lfpl.native.text import comment


class ArrayTypes:
    """`element_types` are the C types, by the array's type. `structs` are those declared for it."""

    def __init__(self, interface: Interface) -> None:
        self.interface = interface
        self.element_types: dict[Applied, str] = {}
        self.structs: dict[Applied, list[Member]] = {}
        for type, layout in interface.layouts.items():
            if elements := layout.elements:
                name = interface.types[elements.type]
                if not elements.stride:
                    name = "void"
                elif not (
                    elements.type.scalar or is_its_words(elements.type, elements.packing.pieces)
                ):
                    name = interface.name("element", name)
                    self.structs[type] = list(members(elements, interface.layouts, interface.types))
                self.element_types[type] = name

    def elements(self, array: Applied) -> Elements:
        elements = self.interface.layouts[array].elements
        assert elements
        return elements

    def typedefs(self) -> Iterator[str]:
        for array, listed in self.structs.items():
            elements = self.elements(array)
            yield from ("", comment(f"{elements.type}, as it lies in an array"), "typedef struct {")
            yield from (f"    {line}" for line in struct_body(listed, elements.stride))
            yield f"}} {self.element_types[array]};"

    def assertions(self) -> Iterator[str]:
        for array in self.structs:
            name, size = self.element_types[array], self.elements(array).stride
            yield f'_Static_assert(sizeof({name}) == {size}, "the header packs it otherwise");'

    def is_valid(self, array: Applied, pointer: str, length: str) -> str:
        stride = self.elements(array).stride
        alignment = f"_Alignof({self.element_types[array]})" if stride else 1
        return f"is_array({pointer}, {length}, {stride}, {alignment})"

    def operations(self, layout: Layout) -> Iterator[Public]:
        interface, array = self.interface, layout.type
        type, element = interface.types[array], self.element_types[array]
        elements = self.elements(array)
        start = [
            f"if (!{self.is_valid(array, 'data', 'length')})",
            f"    {REFUSAL}",
            "Word array[] = {0, (Word)(uintptr_t)data, length};",
        ]
        give = f"*result = {interface.pack(array, [f'array[{n}]' for n in range(3)])};"
        copying = [f"if (move_to_block(run, array, {elements.stride}))", f"    {give}"]
        for name, qualifier, rest in (("view", "", [give]), ("copy", "const ", copying)):
            declared = [f"{qualifier}{element} *data", "int64_t length"]
            yield interface.fallible(interface.name(name, type), declared, array, start + rest)
        yield Public(
            f"{element} *{interface.name('data', type)}({type} value)",
            [f"return ({element} *)(uintptr_t)value.word[ITS_ADDRESS];"],
        )
        yield Public(
            f"int64_t {interface.name('length', type)}({type} value)",
            ["return value.word[ITS_LENGTH];"],
        )
        if not is_heap_free(elements.type):
            yield Public(
                f"void {interface.name('discard', type)}({interface.context}, {type} value)",
                ["State *run = begin_call(context);", "FREE_BLOCK(value.word[ITS_BLOCK]);"],
            )
        if array in self.structs:
            yield from self.conversions(elements, element, self.structs[array])

    def conversions(
        self, elements: Elements, element: str, listed: list[Member]
    ) -> Iterator[Public]:
        interface, type = self.interface, self.interface.types[elements.type]
        paths = [f"element.{word}" for member in listed for word in member.words()]
        types = [WORD if m.is_struct else c_type(p.scalar) for m in listed for p in m.pieces]
        stores = [
            f"{path} = {converted(f'value.word[{index}]', WORD, held)};"
            for index, (path, held) in enumerate(zip(paths, types, strict=True))
        ]
        yield Public(
            f"{element} {interface.name('pack', type)}({type} value)",
            [f"{element} element;", *stores, "return element;"],
        )
        words = [converted(path, held, WORD) for path, held in zip(paths, types, strict=True)]
        yield Public(
            f"{type} {interface.name('unpack', type)}({element} element)",
            [f"return {interface.pack(elements.type, words)};"],
        )
