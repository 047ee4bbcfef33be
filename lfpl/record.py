"""Records: the compiler's own nodes, declared like dataclasses.

A record is equal only to itself. So it can key a dictionary, and no generated method recurses into
a deep tree. The `dataclasses` module would do, but importing it and making a hundred classes with
it takes a third of the time that `lfpl run` needs to start.
"""

from collections.abc import Callable
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


class _Fresh:
    def __init__(self, make: Callable[[], Any]) -> None:
        self.make = make


def field(*, default_factory: Callable[[], T]) -> T:
    """A default that is made afresh for each record."""
    return _Fresh(default_factory)  # type: ignore[return-value]


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(declared: type[T]) -> type[T]:
    """Give a class a slot for each annotation, and an `__init__` that takes them in order."""
    own = tuple(declared.__annotations__)
    names = (*getattr(declared, "__match_args__", ()), *own)
    body = {k: v for k, v in vars(declared).items() if k not in ("__dict__", "__weakref__")}
    defaults = getattr(declared, "_defaults", {}) | {k: body.pop(k) for k in own if k in body}

    def first_init(self: T, /, *args: Any, **keywords: Any) -> None:
        made.__init__ = _initialiser(names, defaults)
        made.__init__(self, *args, **keywords)

    body.update(__slots__=own, __match_args__=names, _defaults=defaults, __init__=first_init)
    made: Any = type(declared.__name__, declared.__bases__, body)
    return made  # type: ignore[no-any-return]


def _initialiser(names: tuple[str, ...], defaults: dict[str, Any]) -> Any:
    params = [f"{name}=_defaults[{name!r}]" if name in defaults else name for name in names]
    lines = [f"def __init__(self, {', '.join(params)}):", " pass"]
    for name in names:
        if isinstance(defaults.get(name), _Fresh):
            lines.append(f" if {name} is _defaults[{name!r}]: {name} = {name}.make()")
        lines.append(f" self.{name} = {name}")
    scope = {"_defaults": defaults}
    exec("\n".join(lines), scope)
    return scope["__init__"]


def as_dict(instance: Any) -> dict[str, Any]:
    return {name: getattr(instance, name) for name in instance.__match_args__}


def replace(instance: T, /, **changes: Any) -> T:
    """A shallow copy with some fields changed."""
    return type(instance)(**as_dict(instance) | changes)
