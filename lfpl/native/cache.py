"""Shared objects, kept in the user's cache folder by their code, compiler and flags.

One is built in a folder of its own and then renamed, so no other process sees half of it.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from lfpl.folders import user_folder
from lfpl.native.compiler import BuildError, Compiler

T = TypeVar("T")

SHARED = ("-shared", "-fPIC", "-fvisibility=default")
# A sanitizer's library has to be in a process from its start, which Python's is not.
WITHOUT_SANITIZER_LIBRARIES = (
    "-fno-sanitize=address,leak,thread",
    "-fsanitize-undefined-trap-on-error",
)
DIGEST_BYTES = sha256().digest_size


def cache_folder() -> Path | None:
    return user_folder("XDG_CACHE_HOME", "Library/Caches" if sys.platform == "darwin" else ".cache")


def load_shared(code: str, compiler: Compiler, load: Callable[[Path], T]) -> T:
    """What `load` makes of the shared object for `code`. It raises OSError if it can't."""
    sanitizes = any(word.startswith("-fsanitize=") for word in compiler.command + compiler.flags)
    arguments = SHARED + WITHOUT_SANITIZER_LIBRARIES * sanitizes
    key = sha256(f"{compiler.identity()}{arguments}{code}".encode()).hexdigest()

    if cache := cache_folder():
        kept = cache / f"{key}.so"
        with suppress(OSError):
            if _is_whole(kept):
                return load(kept)
        with suppress(OSError):
            cache.mkdir(mode=0o700, parents=True, exist_ok=True)
            with TemporaryDirectory(dir=cache) as folder:
                _sealed(compiler.build(code, Path(folder), arguments)).replace(kept)
            return load(kept)
    # There is no cache, it can't be written, or code can't be run from it.
    try:
        with TemporaryDirectory() as folder:
            return load(compiler.build(code, Path(folder), arguments))
    except OSError as error:
        raise BuildError(f"can't load the compiled program: {error}") from None


def _sealed(path: Path) -> Path:
    """Ends the file with its digest: to load one that is cut short would crash the process."""
    content = path.read_bytes()
    path.write_bytes(content + sha256(content).digest())
    return path


def _is_whole(path: Path) -> bool:
    content = path.read_bytes()
    return sha256(content[:-DIGEST_BYTES]).digest() == content[-DIGEST_BYTES:]
