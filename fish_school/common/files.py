"""Writing results without ever damaging an earlier file, and putting names in order."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fish_school.common.errors import InputError


def check_writable(path: Path) -> None:
    """Refuse an output file now, rather than after a long run."""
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
    """Yield a draft to write, which takes the place of `path` only if all goes well."""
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
        raise  # as after `| head`, which is no fault
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):  # which a read-only disk gives even for a file that is not there
            draft.unlink()


def make_folder(path: Path) -> None:
    """Make a folder for results, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from error


def check_unused(folder: Path) -> None:
    """Refuse a folder for a new recording if something is already there."""
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"cannot record to {folder}: it is not empty")


def by_number(name: str) -> list[str]:
    """Return a key that sorts names as people do, with fish10 after fish9."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
