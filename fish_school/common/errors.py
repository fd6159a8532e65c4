"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave is wrong. Commands print the message and exit with 2."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """Return a phrase that names the valid word nearest to `word`, and the others."""
    choices = sorted(valid)
    nearest = get_close_matches(word.lower(), choices, n=1, cutoff=0.0)
    return f"did you mean {nearest[0]!r}? (choices: {', '.join(choices)})" if nearest else ""
