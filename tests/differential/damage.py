"""Damaged input for the parser, the reader of values and the loader. Each may only refuse it."""

from array import array
from contextlib import suppress

from lfpl.boundary.arguments import check_arguments, parameter_types, read_arguments
from lfpl.boundary.show import show
from lfpl.checked import check
from lfpl.diagnostics.errors import ArgumentError, CompileError
from lfpl.diagnostics.render import Renderer
from lfpl.diagnostics.source import Source
from lfpl.ir.compile import compile_code
from lfpl.parse.decode import decode, decode_text
from lfpl.vm._core import Loaded
from lfpl.vm.machine import Machine

SCRAPS = [
    *"( ) [ ] , | _ ** & <> ^1 => -> = : - -- (* *) ' ◇ ⊗ −".encode().split(),
    *(b" %s " % word for word in b"def type let in if else match with nil cons N L A 0".split()),
    *(b"\n", b"\r", b"\0", b"\xff", b"\xef\xbb\xbf", b"\xc2\xa0", b"9" * 30),
]
WORDS = (0, 1, -1, 2, 7, 8, 255, 2**15, 2**16, 2**31 - 1, 2**31, 2**32, 2**63 - 1, -(2**63))


def damaged_text(dice, text):
    data = bytearray(text.encode())
    for _ in range(1 + dice.below(3)):
        start, elsewhere = dice.below(len(data) + 1), dice.below(len(data) + 1)
        scraps = [b"", dice.pick(SCRAPS), data[elsewhere : elsewhere + 1 + dice.below(12)]]
        data[start : start + dice.pick([0, 0, 1, 1, 4, 20, len(data)])] = dice.pick(scraps)
    return bytes(data)


def parser_survives(dice, source):
    """Whether a damaged source is still accepted. If not, its errors must be fit to show."""
    try:
        errors = check(decode(damaged_text(dice, source), "damaged.lfpl")).diagnostics
    except CompileError as error:
        errors = error.diagnostics
    for error in errors:
        assert error.code in Renderer().diagnostics([error])
    return not errors


def reader_survives(dice, module, trial):
    """Whether damaged arguments are still read. If so, they must have their types."""
    texts = list(map(show, trial.values, parameter_types(trial.function, trial.type_args)))
    position = dice.below(len(texts))
    texts[position] = decode_text(damaged_text(dice, texts[position]))
    try:
        values, type_args = read_arguments(module, trial.function, [Source("x", t) for t in texts])
    except ArgumentError as error:
        assert error.diagnostic.code in Renderer().diagnostics([error.diagnostic])
        return False
    check_arguments(trial.function, type_args, values)
    return True


def damaged_image(dice, part):
    """The loader's arguments, or a part of them, with one thing wrong."""
    if isinstance(part, bytes) and part and len(part) % 8 == 0:
        words = array("q", part)
        at = dice.below(len(words))
        words[at] = dice.pick([dice.pick(WORDS), dice.below(100), words[at] ^ 1 << dice.below(12)])
        return words.tobytes()[: dice.below(len(part)) if dice.chance(0.05) else None]
    if isinstance(part, tuple) and part and dice.chance(0.95):
        at = dice.below(len(part))
        middle = dice.pick([(), part[at : at + 1] * 2]) if dice.chance(0.1) else None
        middle = (damaged_image(dice, part[at]),) if middle is None else middle
        return part[:at] + middle + part[at + 1 :]
    return dice.pick([*WORDS, 2**70, None, (), "", {}])


def loader_survives(dice, checked, trial, attempts=10):
    """How many damaged images are loaded. None is run: the loader doesn't prove them right."""
    image = Machine(
        compile_code(checked.code(trial.function, trial.type_args, compiled=True))
    ).image
    loaded = 0
    for _ in range(attempts):
        damaged = (damaged_image(dice, image[0]), *image[1:])
        with suppress(ValueError, TypeError, OverflowError, MemoryError):
            Loaded(*(damaged if dice.chance(0.5) else damaged_image(dice, image)))
            loaded += 1
    return loaded
