"""What an engine is given to run."""

from collections.abc import Collection, Iterable
from typing import Protocol

from lfpl.core.tree import Application, Call, Function
from lfpl.core.types import Type
from lfpl.instances.instance import Instance
from lfpl.record import record


class Facts(Protocol):
    """What is known of some functions beyond their trees."""

    @property
    def marked(self) -> Collection[Type]:
        """The types whose links may be marked as lent."""

    def unreached(self, instance: Instance) -> Iterable[tuple[Call, Application]]:
        """Each constructor or disposal with a call before it that can't reach its cell."""


@record
class Code:
    """An entry at its types. It frees none of the arguments at the positions `borrowed`.

    It overwrites no array in those at the positions `unwritten`, so they may stay where they are.
    """

    function: Function
    type_args: tuple[Type, ...]
    facts: Facts
    borrowed: Collection[int] = ()
    tangled: bool = False
    unwritten: Collection[int] = ()
