"""What each step costs. One analysis bounds cells, bytes or the stack, by the tariff."""

from lfpl.contracts.terms import Polynomial
from lfpl.core.tree import Call, Operation
from lfpl.core.types import Applied, Constructor
from lfpl.instances.instance import Instance


class Tariff:
    """This one counts cells, and each element of an array as one."""

    # Whether freeing gives anything back.
    refunds = True

    def cell(self, instance: Instance, step: Operation) -> int:
        """What a `new` takes, or what a `dispose` gives back."""
        return 1

    def constructor(self, type: Applied, constructor: Constructor) -> int:
        """What its cell was charged."""
        return 1

    def block(self, array: Applied, length: Polynomial) -> Polynomial:
        return length

    def frame(self, instance: Instance, call: Call) -> int:
        """What a call takes until it returns."""
        return 0
