"""argparse, taught that options come anywhere and that `-5`, `-inf` and `-5 ** 3` are values."""

from argparse import Action, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.wording import nearest


class Parser(ArgumentParser):
    """One command's arguments. A mistake is raised as an ArgumentError."""

    def __init__(self, command: str, description: str) -> None:
        # Given a width, argparse doesn't import shutil to ask for the terminal's.
        formatter = partial(RawDescriptionHelpFormatter, width=100)
        self._takes_value: dict[str, bool] = {}
        super().__init__(
            command, description=description, formatter_class=formatter, allow_abbrev=False
        )

    def add_argument(self, *names: str, **settings: Any) -> Action:
        action = super().add_argument(*names, **settings)
        self._takes_value.update(dict.fromkeys(action.option_strings, action.nargs != 0))
        return action

    def error(self, message: str) -> NoReturn:
        raise ArgumentError(f"{message} (see `{self.prog} --help`)")

    def read(self, words: Sequence[str]) -> Namespace | None:
        """The options in `words`, or None if they ask for help."""
        options: list[str] = []
        operands: list[str] = []
        remaining = iter(words)
        for word in remaining:
            if word == "--":
                operands.extend(each for each in remaining if each != "--")
            elif word in ("-h", "--help"):
                return None
            elif word.startswith(("-inf", "-nan")) or not (
                word.startswith("--") or (word.startswith("-") and word[1:2].isalpha())
            ):
                operands.append(word)
            else:
                name, value = self._split(word)
                if value is None and self._takes_value[name]:
                    value = next(remaining, "--")
                if value == "--":
                    self.error(f"`{name}` needs a value")
                options.append(name if value is None else f"{name}={value}")
        return self.parse_args([*options, "--", *operands] if operands else options)

    def _split(self, word: str) -> tuple[str, str | None]:
        """An option's name, and the value that is written onto it as in `--heap=0` or `-fsort`."""
        name, equals, value = word.partition("=")
        if name in self._takes_value:
            return name, value if equals else None
        # `-engine` is a slip for `--engine`, and not `-e ngine`.
        if f"-{name}" in self._takes_value or not self._takes_value.get(word[:2]):
            meant = nearest(name, self._takes_value, 0.7)
            guess = f": did you mean `{meant}`?" if meant else ""
            self.error(f"there is no option `{name}`{guess}")
        return word[:2], word[2:]
