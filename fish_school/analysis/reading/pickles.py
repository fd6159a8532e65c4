"""Extracting numbers from a pickled .npy file, as idtracker.ai writes, without executing it.

Loading a pickle calls whatever functions it names, so `numpy.load` is unsafe for such a file. Here
every name resolves to one inert class.
"""

import pickle
import re
from typing import Any, BinaryIO

import numpy as np


class _Call:
    """Records a call that the pickle asks for, without making it."""

    arguments: tuple[Any, ...] = ()
    state: Any = None

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __setstate__(self, state: Any) -> None:
        self.state = state

    def __setitem__(self, key: Any, value: Any) -> None:
        """Ignore an item that the pickle sets on a dict subclass."""


class _InertUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> type[_Call]:
        return _Call


def read_pickled_dict(file: BinaryIO) -> dict[str, Any]:
    """Return the numbers and the arrays of numbers in a dictionary that `numpy.save` pickled."""
    (content,) = _InertUnpickler(file, encoding="latin1").load().state[-1]
    found = {key: _numbers(value) for key, value in content.items() if isinstance(key, str)}
    return {key: value for key, value in found.items() if value is not None}


def _numbers(value: Any) -> Any:
    if isinstance(value, int | float):
        return np.array(value, float)
    if not isinstance(value, _Call):
        return None
    match value.state or value.arguments:  # numpy's forms of an array and of a scalar
        case (int(), tuple() as shape, _Call() as kind, in_columns, data):
            return _array(data, kind, shape, "F" if in_columns else "C")
        case (_Call() as kind, data):
            return _array(data, kind, (), "C")
    return None


def _array(data: Any, kind: _Call, shape: tuple[int, ...], order: Any) -> Any:
    if not re.fullmatch(r"[fiu]\d", kind.arguments[0]):
        return None
    if isinstance(data, _Call):  # older protocols write bytes as text, to be encoded
        data = data.arguments[0] if data.arguments else b""
    raw = data.encode("latin1") if isinstance(data, str) else data
    return np.frombuffer(raw, kind.state[1] + kind.arguments[0]).reshape(shape, order=order)
