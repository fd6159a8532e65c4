"""The errors and warnings that users are meant to read."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

Warn = Callable[[str], object]
"""Where a warning goes, such as a node's log."""
_SHOWN: dict[Any, Any] = {}


class InputError(ValueError):
    """Something the user gave is wrong. Commands print the message and exit with 2."""


@contextmanager
def errors_in(source: object) -> Iterator[None]:
    """Name a file in the errors of code that does not know which one it reads."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def warn_user(text: str) -> None:
    """Give a Python warning, which commands print as one line."""
    # The cause is in the input, so Python is not to quote a line of ours, as under `ros2 launch`.
    warnings.warn_explicit(text, UserWarning, "fish_school", 0, registry=_SHOWN)


def already_said(text: str) -> None:
    """Leave out a warning about input that has been read before."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """Return a phrase that names the valid words, and first the one near to `word`, if any is."""
    word, choices = word.lower(), sorted(valid)
    lowered = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word, lowered, n=1) or [
        choice for choice in lowered if len(word) > 2 and word in choice
    ]
    listed = f"choices: {', '.join(choices) or 'none'}"
    return f"did you mean {lowered[near[0]]!r}? ({listed})" if near else listed


def some_of(names: Sequence[str], most: int = 8) -> str:
    """List names for a message, but not hundreds of them."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more
