"""Reading text, writing files atomically, and sorting file names."""

import io
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fish_school.common.errors import InputError


def as_text(file: io.BufferedReader, errors: str) -> io.TextIOWrapper:
    """Decode a file as UTF-8, UTF-16 or UTF-32. `errors` handles invalid bytes, as in `open`."""
    return io.TextIOWrapper(file, json.detect_encoding(file.peek(4)), errors)


def read_text(path: Path, limit_kib: int) -> str:
    """Return a small file's text. Invalid bytes, such as Latin-1 in comments, become U+FFFD."""
    try:
        with as_text(path.open("rb"), errors="replace") as file:
            text = file.read(1024 * limit_kib + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(text) > 1024 * limit_kib:
        raise InputError(f"{path}: larger than the limit of {limit_kib:,} KiB")
    return text


def check_writable(path: Path) -> None:
    """Raise InputError if `path` cannot be written, so that a long run fails before it starts."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        read_only = os.statvfs(path.parent).f_flag & os.ST_RDONLY
        cause = "the file system is read-only" if read_only else "permission denied"
        raise InputError(f"cannot write {path}: {cause}")


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, which replaces `path` only if the block succeeds."""
    target = path.resolve()
    draft = target.with_name(f"{target.stem}.partial-{os.getpid()}{target.suffix}")
    try:
        if path.exists() and not path.is_file():
            yield path  # a device or a pipe, such as /dev/stdout
            return
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except BrokenPipeError:
        raise  # as after `| head`, which is not an error
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):  # a read-only disk raises this even if the file does not exist
            draft.unlink()


def make_folder(path: Path) -> None:
    """Create a folder for results and its parents, unless it exists."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from error


def check_unused(folder: Path) -> None:
    """Reject a folder for a new recording unless it is absent or empty."""
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"cannot record to {folder}: it is not empty")


def natural_sort_key(name: str) -> list[str]:
    """Return a key for natural sorting, with fish10 after fish9."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
