from typing import Any

class Loaded:
    def __new__(
        cls,
        path: bytes,
        entry: str,
        frame_words: int,
        stack_margin: int,
        takes_arrays: bool,
        cell_words: tuple[int, ...],
        boundary: tuple[object, ...],
        /,
    ) -> Loaded:
        """Raises OSError if the shared object at `path` can't be loaded."""

    def run(self, values: tuple[object, ...], /, *limits: Any) -> tuple[str | None, Any]:
        """As the VM's `Loaded.run`, but a fault comes with only the number of its place."""
