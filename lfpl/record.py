"""The dataclass that the compiler's own nodes are made with."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

__all__ = ["field", "record"]

T = TypeVar("T")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """A dataclass that is equal only to itself.

    So a node can key a dictionary, and no generated method recurses into a deep tree. Each method
    that is not generated also saves start-up time.
    """
    return dataclass(eq=False, repr=False, slots=True)(cls)
