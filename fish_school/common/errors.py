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
    """Prefix `source`, usually a file's name, to any InputError that is raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def warn_user(text: str) -> None:
    """Give a Python warning, which commands print as one line."""
    # The cause is in the input, so keep Python from quoting a source line, as in `ros2 launch`.
    warnings.warn_explicit(text, UserWarning, "fish_school", 0, registry=_SHOWN)


def ignore_warning(text: str) -> None:
    """Discard a warning. Pass this as `warn` when rereading input that was already warned of."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """Return a phrase that lists the valid words, led by the closest match to `word`, if any."""
    word, choices = word.lower(), sorted(valid)
    lowered = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word, lowered, n=1) or [
        choice for choice in lowered if len(word) > 2 and word in choice
    ]
    listed = f"choices: {', '.join(choices) or 'none'}"
    return f"did you mean {lowered[near[0]]!r}? ({listed})" if near else listed


def abbreviated_list(names: Sequence[str], most: int = 8) -> str:
    """Join up to `most` names for a message, and give the number of the rest."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more
