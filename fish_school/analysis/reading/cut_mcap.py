"""Reading an MCAP file that has no end, as a killed recorder leaves it.

The libraries need its index, or at least a whole last chunk, and a short run has only that chunk.
"""

import mmap
from collections.abc import Iterator
from pathlib import Path
from struct import Struct
from typing import Any

from fish_school.analysis.reading.zstd import zstd_decompressor

_MAGIC = b"\x89MCAP0\r\n"
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 3, 4, 5, 6
_RECORD, _SHORT, _LENGTH = Struct("<BQ"), Struct("<H"), Struct("<I")
_MESSAGE_HEAD = Struct("<HIQQ")  # channel, sequence, and the times of logging and publishing
_CHUNK_HEAD = 28  # bytes before the name of its compression


def is_cut(path: Path) -> bool:
    """Whether an MCAP file lacks its closing bytes."""
    with path.open("rb") as file:
        file.seek(max(len(_MAGIC), path.stat().st_size - len(_MAGIC)))
        return file.read() != _MAGIC


def read_cut_mcap(path: Path) -> Iterator[tuple[str, str, int, bytes]]:
    """Yield the topic, the type, the arrival (ns) and the bytes of every whole message."""
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        for kind, record in _records(data, len(_MAGIC)):
            if kind == _SCHEMA:
                types[_SHORT.unpack_from(record)[0]] = _text(record, 2)
            elif kind == _CHANNEL:
                schema = _SHORT.unpack_from(record, 2)[0]
                channels[_SHORT.unpack_from(record)[0]] = _text(record, 4), types.get(schema, "")
            elif kind == _MESSAGE:
                channel, _, arrival, _ = _MESSAGE_HEAD.unpack_from(record)
                yield *channels[channel], arrival, record[_MESSAGE_HEAD.size :]


def _records(data: Any, at: int = 0) -> Iterator[tuple[int, bytes]]:
    """Yield each whole record with its kind, those within chunks too."""
    while at + _RECORD.size <= len(data):
        kind, length = _RECORD.unpack_from(data, at)
        at += _RECORD.size
        record, at = data[at : at + length], at + length
        if kind == 0:  # a file system may pad with zeros after a power cut
            return
        if kind == _CHUNK and len(record) > _CHUNK_HEAD + _LENGTH.size:
            yield from _records(_unpacked(record))
        elif len(record) == length:
            yield kind, record


def _unpacked(chunk: bytes) -> bytes:
    """Return as much of a chunk's content as is there."""
    compression = _text(chunk, _CHUNK_HEAD)
    content = chunk[_CHUNK_HEAD + _LENGTH.size + len(compression) + 8 :]
    if compression == "zstd":
        return zstd_decompressor().decompress(content)
    if compression == "lz4":
        from lz4.frame import LZ4FrameDecompressor

        return LZ4FrameDecompressor().decompress(content)
    return content


def _text(record: bytes, at: int) -> str:
    start = at + _LENGTH.size
    return record[start : start + _LENGTH.unpack_from(record, at)[0]].decode()
