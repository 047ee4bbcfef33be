"""Phrases that the messages of several passes share."""

from collections.abc import Iterable, Sequence


def plural(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def takes(function: str, params: Iterable[tuple[str, object]]) -> str:
    """What a call from outside must give a function, from each parameter's name and type."""
    typed = [f"`{name} : {type}`" for name, type in params]
    details = f" ({', '.join(typed)})" if typed else ""
    return f"`{function}` takes {plural(len(typed), 'argument')}{details}"


def nearest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """The choice of which `word` is most likely a misspelling, if any is that much like it."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, choices, 1, likeness)), None)


def install_hint(*packages: str) -> str:
    """How to get packages of the extra `all`, to end a sentence with."""
    return (
        f"{listed(packages)}, from lfpl's extra `all`: "
        f"`pip install {' '.join(packages).lower()}`, or `pip install '.[all]'` in lfpl's folder"
    )
