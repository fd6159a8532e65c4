"""Finding the files of a rosbag2 and reading their messages, even after a recorder was killed."""

import re
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from fish_school.common.errors import InputError, abbreviated_list, warn_user
from fish_school.common.files import natural_sort_key

METADATA = "metadata.yaml"
_STORAGE = (".db3", ".mcap", ".zstd")
_PART_NUMBER = re.compile(r"_(\d{1,4})\.(db3|mcap)$")
_JOURNALS = ("-wal", "-journal")
_END_OF_MCAP = b"\x89MCAP0\r\n"
_OLDEST_ROSBAGS = "0.11.0"  # the first that opens a file without its metadata
_REMEDIES = {
    "/": "to read what is there, name its .db3 or .mcap files",
    ".db3": "try `sqlite3 FILE .recover | sqlite3 NEW.db3`",
    ".mcap": "try `mcap recover`",
    ".zstd": f"name its folder, or if that has no {METADATA} unpack it with `unzstd`",
    ".bag": "convert a ROS 1 bag with `rosbags-convert --src FILE --dst FOLDER`",
}

Message = tuple[str, str, int, bytes]
"""Topic, type, arrival (ns) and the serialized message."""


def is_bag(path: Path) -> bool:
    """Whether a file or a folder is a bag, or part of one."""
    if path.is_dir():
        return (path / METADATA).exists() or bool(_storage_files(path))
    return path.name == METADATA or path.suffix in (*_STORAGE, ".bag")


def parts_of(paths: Sequence[Path]) -> list[Path]:
    """Return what to open, in order: a finished bag's folder, or else its files."""
    paths = [path.parent if path.name == METADATA else path for path in paths]
    parts = {part for path in paths for part in (_parts_in(path) if path.is_dir() else [path])}
    # A pattern such as bag/* names the files as well as the metadata, and none may be read twice.
    parts = {part for part in parts if part.is_dir() or part.parent not in parts}
    first, *_ = ordered = sorted(parts, key=lambda part: natural_sort_key(str(part)))
    siblings = [
        each for each in _storage_files(first.parent) if _bag_name(each) == _bag_name(first)
    ]
    numbers = {int(match[1]) for each in parts if (match := _PART_NUMBER.search(each.name))}
    if first.is_file() and (others := [each.name for each in siblings if each not in parts]):
        text = f"{first} is one part of a split bag, which also has {abbreviated_list(others)}"
        warn_user(f"{text}; give the folder to read them all")
    elif 0 < len(numbers) <= max(numbers):
        text = f"{first} seems to be from a split bag"
        warn_user(f"{text}, with only {len(numbers)} of its first {max(numbers) + 1} parts")
    return ordered


def _storage_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in _STORAGE)


def _bag_name(part: Path) -> str:
    """Return the name of the bag that a file belongs to."""
    return re.sub(r"(_\d+)?\.(db3|mcap)(\.zstd)?$", "", part.name)


def _journals(part: Path) -> list[str]:
    return [suffix for suffix in _JOURNALS if Path(f"{part}{suffix}").exists()]


def _parts_in(folder: Path) -> list[Path]:
    files = _storage_files(folder)
    if (folder / METADATA).exists() and not any(map(_journals, files)):
        return [folder]
    if len({*map(_bag_name, files)}) > 1:
        names = abbreviated_list([each.name for each in files])
        raise InputError(f"{folder}: holds several bags ({names}); name one")
    # A compressed file beside its original is a copy, or was never finished.
    return [file for file in files if file.with_suffix("") not in files]


class BagReader:
    """Reads the parts of a bag, and collects each topic's message type in `types`."""

    def __init__(self, parts: Sequence[Path], wanted: Callable[[str, str], bool]) -> None:
        """`wanted(topic, type)` selects the messages to yield."""
        self.types: dict[str, str] = {}
        self._parts, self._wanted = parts, wanted
        if not find_spec("rosbags") or natural_sort_key(version("rosbags")) < natural_sort_key(
            _OLDEST_ROSBAGS
        ):
            raise InputError(
                f"reading bags needs rosbags {_OLDEST_ROSBAGS} or later: pip install -U rosbags"
            )

    def messages(self) -> Iterator[Message]:
        """Yield the wanted messages. Skip a damaged part with a warning; raise if none is read."""
        problems, count = [], 0
        for part in self._parts:
            read = self._read_truncated if _is_truncated_mcap(part) else self._read
            try:
                for message in read(part):
                    count += 1
                    yield message
            except (InputError, MemoryError, OSError):
                raise
            except Exception as error:  # a damaged file can fail anywhere in the libraries
                cause = re.sub(r"[^\s']*fish_school_\w+/bag[.\w]*", str(part.name), str(error))
                remedy = _REMEDIES.get("/" if part.is_dir() else part.suffix, "name only the bag")
                problems.append(f"{part}: not a readable rosbag2 ({cause}); {remedy}")
        if problems and not count:
            raise InputError(problems[0])
        for problem in problems:
            warn_user(f"left out some or all of {problem}")

    def _read(self, part: Path) -> Iterator[Message]:
        from rosbags.rosbag2 import Reader

        with (
            TemporaryDirectory(prefix="fish_school_") as folder,
            Reader(_temporary_alias(part, Path(folder))) as reader,
        ):
            used = [each for each in reader.connections if each.msgcount]
            self.types |= {each.topic: each.msgtype for each in used}
            chosen = [each for each in used if self._wanted(each.topic, each.msgtype)]
            for connection, arrival, data in reader.messages(chosen) if chosen else ():
                yield connection.topic, connection.msgtype, arrival, bytes(data)

    def _read_truncated(self, part: Path) -> Iterator[Message]:
        """Read an MCAP file from its start, since rosbags needs the index at its end."""
        text = f"{part} has no end, as when a recorder is killed"
        if not find_spec("mcap"):
            raise InputError(f"{text}; reading it needs `pip install mcap`")
        from mcap.exceptions import EndOfFile
        from mcap.reader import NonSeekingReader

        warn_user(f"{text}; reading its whole chunks")
        with part.open("rb") as file, suppress(EndOfFile):
            for schema, channel, each in NonSeekingReader(file).iter_messages(log_time_order=False):
                kind = self.types[channel.topic] = schema.name if schema else ""
                if self._wanted(channel.topic, kind):
                    yield channel.topic, kind, each.log_time, each.data
        if not self.types:
            raise EOFError("it ends before its first whole chunk")


def _is_truncated_mcap(part: Path) -> bool:
    if part.suffix != ".mcap" or part.is_dir():
        return False
    with part.open("rb") as file:
        file.seek(max(0, part.stat().st_size - len(_END_OF_MCAP)))
        return file.read() != _END_OF_MCAP


def _temporary_alias(part: Path, folder: Path) -> Path:
    """Return a link or a copy in `folder` for rosbags to open. The original stays as it is."""
    alias = folder / f"bag{part.suffix}"
    if journals := _journals(part):  # rosbags would ignore them, and the messages in them
        for suffix in ("", *journals):
            shutil.copyfile(f"{part}{suffix}", f"{alias}{suffix}")
        with closing(sqlite3.connect(alias)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
    else:  # rosbags puts the path into a URI, where a # or a ? would end it
        alias.symlink_to(part.resolve())
    return alias
