"""Unpacking zstd with whichever library the installed rosbags has brought."""

from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any


def zstd_decompressor() -> Any:
    """Return an object whose `decompress` takes one frame, in as many pieces as it comes."""
    decompressor = _library().ZstdDecompressor()
    return decompressor.decompressobj() if _library().__name__ == "zstandard" else decompressor


@cache
def _library() -> Any:
    for name in ("compression.zstd", "backports.zstd"):
        with suppress(ImportError):
            return import_module(name)
    return import_module("zstandard")
