"""Reads a descriptor that a parent has left non-blocking as if it blocked.

Python's own streams take a pause in such input for its end. The flag is shared with the parent,
so it is not ours to clear.
"""

import os
from io import RawIOBase
from typing import Any


class WaitingReader(RawIOBase):
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor

    def fileno(self) -> int:
        return self.descriptor

    def isatty(self) -> bool:
        return os.isatty(self.descriptor)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            try:
                return os.readv(self.descriptor, [buffer])
            except BlockingIOError:
                from select import select

                select([self.descriptor], [], [])
