"""A call's arguments: takes text or Python values, and gives checked values and type arguments."""

from collections.abc import Callable, Sequence

from lfpl.boundary.fit import Fitter
from lfpl.boundary.misfits import Malformed, Misfit, describe
from lfpl.core.builtins import BYTES
from lfpl.core.tree import Function, Module
from lfpl.core.types import Type, substitute
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.source import Source, Span
from lfpl.diagnostics.wording import takes
from lfpl.parse.decode import decode_text
from lfpl.record import record
from lfpl.values.data import Data

STEPS_SHOWN = 12
NPY_MARK = b"\x93NUMPY"


@record
class InputFile:
    """A file that stands for an argument. The parameter's type says how its bytes are read."""

    name: str
    data: bytes


def read_arguments(
    module: Module,
    function: Function,
    texts: Sequence[Source | InputFile],
    tell: Callable[[str], None] = lambda _: None,
) -> tuple[list[object], tuple[Type, ...]]:
    """The values that the texts stand for, fully checked, and the function's type arguments.

    `tell` gets each note and warning about how a text was read.
    """
    _check_count(function, len(texts))
    fitter = Fitter(
        module.constructors, thorough=True, with_pairs=set(), datatypes=module.every_datatype
    )
    values = [_loaded(text, p.type, tell) for text, p in zip(texts, function.params, strict=True)]
    for value, param in zip(values, function.params, strict=True):
        fitter.glance(value, param.type)
    for position, (value, text) in enumerate(zip(values, texts, strict=True)):
        if isinstance(value, Source):
            values[position] = _read(function, position, value, fitter, tell)
        elif not isinstance(value, bytes):
            _fit_numbers(function, position, value, fitter, text.name)
    return values, _settled(function, fitter)


def type_arguments(
    module: Module, function: Function, values: Sequence[object], thorough: bool = False
) -> tuple[Type, ...]:
    """What the function's variables stand for.

    Unless `thorough`, it stops at the first value of each, and so can miss a float among integers.
    """
    fitter = Fitter(module.constructors, thorough, datatypes=module.every_datatype)
    if function.variables:
        for value, param in zip(values, function.params, strict=False):
            fitter.glance(value, param.type)
    _fit_all(function, [param.type for param in function.params], values, fitter)
    return _settled(function, fitter)


def check_arguments(function: Function, type_args: Sequence[Type], values: Sequence[object]) -> int:
    """Raise ArgumentError unless the values have their types. Gives the number of their parts."""
    fitter = Fitter({}, thorough=True)
    _fit_all(function, parameter_types(function, type_args), values, fitter)
    return fitter.parts


def parameter_types(function: Function, type_args: Sequence[Type]) -> list[Type]:
    types = dict(zip(function.variables, type_args, strict=True))
    return [substitute(param.type, types) for param in function.params]


def result_type(function: Function, type_args: Sequence[Type]) -> Type:
    return substitute(function.result, dict(zip(function.variables, type_args, strict=True)))


def _loaded(text: Source | InputFile, type: Type, tell: Callable[[str], None]) -> object:
    """A file's raw bytes, its numbers, or else a text that is still to be read."""
    if isinstance(text, Source):
        return text
    if type is BYTES:
        return text.data
    if text.data.startswith(NPY_MARK):
        from lfpl.boundary.npy import read_npy

        return read_npy(text.data, text.name)
    decoded = decode_text(text.data)
    if "\0" in decoded:
        raise ArgumentError(
            f"{text.name} is a binary file: an argument is text, such as `[1, 2]`, or a .npy file"
        )
    if not decoded or decoded.isspace():
        # That is a list of no numbers, but it is also what a failed export leaves.
        from lfpl.diagnostics.excerpt import printable

        tell(f"note: {printable(text.name)} is empty")
    return Source(text.name, decoded)


def _fit_numbers(
    function: Function, position: int, value: object, fitter: Fitter, name: str
) -> None:
    """A file of numbers has no lines to point at."""
    type = function.params[position].type
    try:
        fitter.fit(value, type)
    except Misfit as misfit:
        if misfit.code == "type":
            misfit = Misfit(
                "type",
                f"expected `{fitter.resolve(type)}`, found {describe(value, fitter.with_pairs)}",
            )
        raise ArgumentError(f"{name}: {_python_error(function, position, misfit)}") from None


def _read(
    function: Function, position: int, text: Source, fitter: Fitter, tell: Callable[[str], None]
) -> object:
    from lfpl.boundary.reader import Reader  # Its patterns take time to compile.

    assert fitter.with_pairs is not None
    reader = Reader(text, fitter.constructors, fitter.with_pairs)
    type = function.params[position].type
    try:
        value = reader.read(fitter.known(type), tell)
        fitter.fit(value, type)
    except Malformed as error:
        raise _text_error(function, position, error.misfit, error.span) from None
    except Misfit as misfit:
        raise _text_error(function, position, misfit, reader.locate(value, misfit.path)) from None
    return value


def _fit_all(
    function: Function, types: Sequence[Type], values: Sequence[object], fitter: Fitter
) -> None:
    _check_count(function, len(values))
    for position, (value, type) in enumerate(zip(values, types, strict=True)):
        try:
            fitter.fit(value, type)
        except Misfit as misfit:
            raise _python_error(function, position, misfit) from None


def _settled(function: Function, fitter: Fitter) -> tuple[Type, ...]:
    return tuple([fitter.resolve(variable, defaults=True) for variable in function.variables])


def _check_count(function: Function, given: int) -> None:
    if given != len(function.params):
        params = [(param.name, param.type) for param in function.params]
        raise ArgumentError(f"{takes(function.name, params)}, but is given {given}")


def argument_name(function: Function, position: int) -> str:
    return f"argument {position + 1} (`{function.params[position].name}`) of `{function.name}`"


def _text_error(function: Function, position: int, misfit: Misfit, span: Span) -> ArgumentError:
    message = f"{argument_name(function, position)}: {misfit.cause}"
    diagnostic = Diagnostic(
        f"argument/{misfit.code}", message, span, hint=misfit.hint, function=function.name
    )
    return ArgumentError(f"{span}: {message}", diagnostic)


def _python_error(function: Function, position: int, misfit: Misfit) -> ArgumentError:
    steps = [f"{'.fields' * isinstance(outer, Data)}[{at}]" for outer, at in misfit.path]
    if len(steps) > STEPS_SHOWN:
        half = STEPS_SHOWN // 2
        steps[half:-half] = [f" ...{len(steps) - STEPS_SHOWN:,} more... "]
    place = f", at `{function.params[position].name}{''.join(steps)}`" if steps else ""
    hint = f" ({misfit.hint})" if misfit.hint else ""
    return ArgumentError(f"{argument_name(function, position)}{place}: {misfit.cause}{hint}")
