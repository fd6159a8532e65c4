"""The errors and warnings that users are meant to read."""

import warnings
from collections.abc import Callable, Iterable
from difflib import get_close_matches

Warn = Callable[[str], object]
"""Where a warning goes, such as a node's log."""


class InputError(ValueError):
    """Something the user gave is wrong. Commands print the message and exit with 2."""


def warn_user(text: str) -> None:
    """Give a Python warning, which commands print as one line."""
    warnings.warn(text, stacklevel=2)


def already_said(text: str) -> None:
    """Leave out a warning about input that has been read before."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """Return a phrase that names the valid word nearest to `word`, and the others."""
    choices = sorted(valid)
    nearest = get_close_matches(word.lower(), choices, n=1, cutoff=0.0)
    return f"did you mean {nearest[0]!r}? (choices: {', '.join(choices)})" if nearest else ""
