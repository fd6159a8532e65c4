"""CSV output: to a file, compressed by its suffix, or to stdout, with formulas escaped."""

import bz2
import gzip
import lzma
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from fish_school.common.errors import warn_user
from fish_school.common.files import atomic_write, check_writable

STDOUT = Path("-")
COMPRESSORS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_PLAIN_SUFFIXES = ("", ".csv", ".txt", ".dat", ".out", ".log")
# Leading apostrophes match too, so that removing one always restores the original text.
_FORMULA = re.compile(r"(?!-[\d.]+(e[-+]?\d+)?\Z)'*\s*[-=+@]", re.IGNORECASE)


def as_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    """Undo `as_cell`."""
    return cell[1:] if as_cell(cell[1:]) == cell else cell


def check_csv(path: Path) -> None:
    """Refuse a file that cannot be written, and warn if its suffix suggests another format."""
    if path == STDOUT:
        return
    check_writable(path)
    unpacked = path.with_suffix("") if path.suffix.lower() in COMPRESSORS else path
    # A suffix with no letter is the end of a number, as in speed_0.15.
    if unpacked.suffix.lower() not in _PLAIN_SUFFIXES and not unpacked.suffix[1].isdigit():
        warn_user(f"{path} will hold CSV, with commas, whatever its name says")


def open_csv(path: Path, mode: str) -> TextIO:
    """Open a file to write or to append to. A suffix in COMPRESSORS compresses it."""
    opener = COMPRESSORS.get(path.suffix.lower(), open)
    # Bytes of a legacy code page from the user's input are written back unchanged.
    return opener(path, f"{mode}t", newline="", encoding="utf-8", errors="surrogateescape")


@contextmanager
def csv_output(path: Path) -> Iterator[TextIO]:
    """Yield an open file that replaces `path` only if the block succeeds. `-` is stdout."""
    if path == STDOUT:
        yield sys.stdout
        sys.stdout.flush()
        return
    with atomic_write(path) as draft, open_csv(draft, "w") as file:
        yield file
