"""The primitives on files, which only `std` can name. Each is one request to values/system.py.

A file is a number here. A negative result is the system's number for a failure, negated.
"""

from lfpl.core.builtins import BYTES, TENSOR, UNIT, N
from lfpl.core.primitives import Filing

_FILLED = TENSOR(N, BYTES)

# Takes a name and a mode: 0 to read, 1 to write and 2 to append.
OPEN = Filing("_open", (BYTES, N), (3, 3), N, 0)
# Overwrites the start of the bytes, and gives them with a count.
READ = Filing("_read", (BYTES, N), (1, 3), _FILLED, 1)
WRITE = Filing("_write", (BYTES, N), (3, 3), N, 2)
CLOSE = Filing("_close", (N,), (3,), N, 3)
# As `_read`, from the text for a failure's number.
DESCRIBE = Filing("_describe", (BYTES, N), (1, 3), _FILLED, 4)
# Writes to standard output, or fails the run with OUTPUT.
PRINT = Filing("_print", (BYTES,), (3,), UNIT, WRITE.request)

REQUESTS = "open", "read", "write", "close", "describe"
STANDARD_OUTPUT = 1
LIBRARY = OPEN, READ, WRITE, CLOSE, DESCRIBE, PRINT
