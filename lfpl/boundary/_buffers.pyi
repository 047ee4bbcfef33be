from _typeshed import ReadableBuffer

def overlap(first: memoryview, second: memoryview, /) -> bool:
    """Whether any byte belongs to an element of each."""

def overwrite(target: memoryview, data: ReadableBuffer, /) -> None:
    """Put the bytes in the elements, row after row, whatever the target's strides are."""
