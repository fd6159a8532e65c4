"""The files of a rosbag2, and their messages. Each is read alone, so no metadata is needed."""

import re
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from fish_school.analysis.reading.cut_mcap import is_cut, read_cut_mcap
from fish_school.analysis.reading.zstd import zstd_decompressor
from fish_school.common.errors import InputError, some_of, warn_user
from fish_school.common.file_kinds import MCAP, ROS1_BAG, SQLITE, ZSTD, Kind, kind_of
from fish_school.common.files import by_number

METADATA = "metadata.yaml"
_STORAGE_NAME = re.compile(r"(.*?)(?:_(\d+))?\.(?:db3|mcap)(?:\.zstd?)?")
_OLDEST_ROSBAGS = "0.11.0"  # the first that opens a file without its metadata
_JOURNALS = ("-wal", "-journal")

Message = tuple[str, str, int, bytes]
"""Topic, type, arrival (ns) and the serialized message."""


def is_bag(path: Path) -> bool:
    """Whether a file or a folder is a bag, or part of one."""
    if path.is_dir():
        return (path / METADATA).exists() or bool(_storage_files(path))
    named = path.name == METADATA or _STORAGE_NAME.fullmatch(path.name)
    return bool(named) or kind_of(path) in (SQLITE, MCAP, ROS1_BAG)


def parts_of(paths: Sequence[Path]) -> list[Path]:
    """Return the files to read, in order. Warn if they are not the whole recording."""
    parts: list[Path] = []
    for path in paths:
        whole = path.is_dir() or path.name == METADATA
        parts += _parts_in(path if path.is_dir() else path.parent) if whole else [path]
    parts = sorted(set(parts), key=lambda part: by_number(str(part)))
    part = parts[0]
    recording, number = _recording_and_number(part)
    others = [
        each
        for each in _storage_files(part.parent)
        if each not in parts and number and _recording_and_number(each)[0] == recording
    ]
    if others and not any(path.is_dir() for path in paths):
        text = f"{part} is one part of a split bag, which also has {some_of(_names(others))}"
        warn_user(f"{text}; give the folder to read them all")
    elif int(number or 0):
        warn_user(f"{part} seems to be a later part of a split bag")
    return parts


def _recording_and_number(part: Path) -> tuple[str, str | None]:
    match = _STORAGE_NAME.fullmatch(part.name)
    return (match[1], match[2]) if match else (part.name, None)


def _names(paths: Sequence[Path]) -> list[str]:
    return sorted((path.name for path in paths), key=by_number)


def _storage_files(folder: Path) -> list[Path]:
    found = {path for path in folder.iterdir() if _STORAGE_NAME.fullmatch(path.name)}
    # A compressed file beside its original is a copy, or was never finished.
    return [path for path in found if path.with_suffix("") not in found]


def _parts_in(folder: Path) -> list[Path]:
    found, listed = _storage_files(folder), []
    with suppress(OSError, yaml.YAMLError, UnicodeError, KeyError, TypeError):
        metadata = yaml.safe_load((folder / METADATA).read_bytes())["rosbag2_bagfile_information"]
        listed = [Path(name) for name in metadata["relative_file_paths"]]
    if not found:
        raise InputError(f"{folder}: has a bag's {METADATA}, but no .db3 or .mcap file")
    recordings = {_recording_and_number(part)[0] for part in found}
    if own := recordings & {_recording_and_number(part)[0] for part in listed}:
        found = [part for part in found if _recording_and_number(part)[0] in own]
    elif len(recordings) > 1:
        raise InputError(f"{folder}: holds several bags ({some_of(_names(found))}); name one")
    numbers = {int(_recording_and_number(part)[1] or 0) for part in found}
    expected = max(len(listed), max(numbers) - min(numbers) + 1)
    if len(found) < expected:
        text = f"{folder}: has only {len(found)} of the bag's {expected} parts"
        warn_user(f"{text}: {some_of(_names(found))}")
    return found


class BagReader:
    """Reads the parts of a bag, and learns its `types` by topic on the way."""

    def __init__(self, parts: Sequence[Path], wanted: Callable[[str, str], bool]) -> None:
        """`wanted` takes a topic and its type."""
        self.types: dict[str, str] = {}
        self._parts, self._wanted = parts, wanted
        for part in parts:
            if kind_of(part) == ROS1_BAG:
                raise InputError(f"{part} is {ROS1_BAG.name}; {ROS1_BAG.advice}")
        if not find_spec("rosbags") or by_number(version("rosbags")) < by_number(_OLDEST_ROSBAGS):
            raise InputError(
                f"reading bags needs rosbags {_OLDEST_ROSBAGS} or later: pip install -U rosbags"
            )

    def messages(self) -> Iterator[Message]:
        """Yield the wanted messages. A damaged part is passed over, unless all are."""
        problems, count = [], 0
        for part in self._parts:
            try:
                for topic, kind, arrival, data in self._read(part):
                    count += 1
                    if data[0]:  # compressed one by one, since CDR starts with a zero
                        data = zstd_decompressor().decompress(data)
                    yield topic, kind, arrival, data
            except (MemoryError, OSError):
                raise
            except Exception as error:  # a damaged file can fail anywhere in the libraries
                problems.append(_damage(part, error))
        if problems and not count:
            raise InputError(problems[0])
        for problem in problems:
            warn_user(f"left out some or all of {problem}")

    def _read(self, part: Path) -> Iterator[Message]:
        from rosbags.rosbag2 import Reader

        with TemporaryDirectory(prefix="fish_school_") as folder:
            file = _readable_form(part, Path(folder))
            if file.suffix == ".mcap" and is_cut(file):
                warn_user(f"{part} has no end, as when a recorder is killed; reading what is there")
                for message in read_cut_mcap(file):
                    self.types[message[0]] = message[1]
                    if self._wanted(*message[:2]):
                        yield message
                return
            with Reader(file) as reader:
                used = [each for each in reader.connections if each.msgcount]
                self.types |= {each.topic: each.msgtype for each in used}
                chosen = [each for each in used if self._wanted(each.topic, each.msgtype)]
                for connection, arrival, data in reader.messages(chosen) if chosen else ():
                    yield connection.topic, connection.msgtype, arrival, bytes(data)


def _readable_form(part: Path, folder: Path) -> Path:
    """Return a link or a copy in `folder` that rosbags can open. The original stays as it is."""
    source = part.resolve()
    journals = [suffix for suffix in _JOURNALS if Path(f"{part}{suffix}").exists()]
    if kind_of(part) == ZSTD:
        source = folder / "unpacked"
        with part.open("rb") as packed, source.open("wb") as unpacked:
            decompressor = zstd_decompressor()
            while block := packed.read(1 << 16):
                unpacked.write(decompressor.decompress(block))
    elif journals:  # of a killed recorder; rosbags would ignore them, and the messages in them
        source = folder / "recovered"
        for suffix in ("", *journals):
            shutil.copyfile(f"{part}{suffix}", f"{source}{suffix}")
        with closing(sqlite3.connect(source)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
    suffixes: dict[Kind | None, str] = {SQLITE: ".db3", MCAP: ".mcap"}
    if (kind := kind_of(source)) not in suffixes:
        empty = not source.stat().st_size
        raise InputError("it is empty" if empty else "it is neither SQLite nor MCAP")
    link = folder / f"part{suffixes[kind]}"
    link.symlink_to(source)
    return link


def _damage(part: Path, error: Exception) -> str:
    remedies: dict[Kind | None, str] = {
        SQLITE: "`sqlite3 FILE .recover | sqlite3 NEW.db3`",
        MCAP: "`mcap recover`",
    }
    remedy = remedies.get(kind_of(part))
    cause = re.sub(r"\S*fish_school_\w+/part\.\w+", "it", str(error))
    return f"{part}: not a readable rosbag2 ({cause})" + (f"; try {remedy}" if remedy else "")
