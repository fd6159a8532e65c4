"""Reading poses from numpy's .npy and .npz files, as TRex and idtracker.ai write them."""

import statistics
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fish_school.analysis.reading.columns import Label, find_layout
from fish_school.analysis.reading.export import Column, Columns, Conventions, Export
from fish_school.analysis.reading.pickles import read_pickled_dict
from fish_school.common.errors import InputError, errors_in

_RATES = ("frame_rate", "frames_per_second", "fps")
_POSITIONS = ("trajectories", "positions")


def read_arrays(path: Path, chosen: Mapping[str, str]) -> Export:
    """Read a file, treating its arrays as columns. `chosen` maps roles to names from --column."""
    try:
        arrays = _arrays(path)
    except MemoryError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in numpy, zipfile or pickle
        raise InputError(f"{path}: not a readable numpy file of numbers ({error})") from error
    scalars = {
        name: float(each.ravel()[0])
        for name, each in arrays.items()
        if each.size == 1 and each.dtype.kind != "U"
    }
    fps = next((scalars[name] for name in _RATES if scalars.get(name, 0) > 0), None)
    unit = ""
    if "cm_per_pixel" in scalars:  # TRex's, which is 1 unless the user has measured it
        unit = "px" if scalars["cm_per_pixel"] == 1 else "cm"
    elif "frames_per_second" in scalars:  # idtracker.ai's
        unit = "px"
    with errors_in(path):
        columns = _as_columns(arrays)
        labels = [*map(Label.read, columns)]
        return Export(
            _individuals(labels, [*columns.values()], chosen, unit), labels, Conventions(fps)
        )


def _arrays(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        if path.suffix.lower() == ".npy" and np.lib.format.read_magic(file) == (1, 0):
            *_, dtype = np.lib.format.read_array_header_1_0(file)
            if dtype.hasobject:
                return read_pickled_dict(file)
        file.seek(0)
        loaded = np.load(file)
        if isinstance(loaded, np.ndarray):
            fields = loaded.dtype.names
            return {name: loaded[name] for name in fields} if fields else {_POSITIONS[0]: loaded}
        arrays = {}
        for name in loaded:
            with suppress(ValueError):  # numpy refuses pickled members, which we do not need
                arrays[name] = loaded[name]
    return {name: each for name, each in arrays.items() if each.dtype.kind in "fiuU"}


def _as_columns(arrays: dict[str, Any]) -> dict[str, Any]:
    """Split the arrays into 1D columns. With several individuals, the names get numbers."""
    blocks = [name for name, each in arrays.items() if each.ndim == 3 and each.shape[2] in (2, 3)]
    if block := next((name for name in blocks if name in _POSITIONS or len(blocks) == 1), None):
        rest = {name: each for name, each in arrays.items() if each.ndim == 1}
        # A third number may be a height or a heading, so it counts only if the user names it.
        arrays = rest | dict(
            zip(("x", "y", "third"), np.moveaxis(arrays[block], 2, 0), strict=False)
        )
    elif arrays.keys() == {_POSITIONS[0]}:
        shape = arrays[_POSITIONS[0]].shape
        if len(shape) != 2 or shape[1] != 2:
            raise InputError(f"its shape is {shape}, not (frames, individuals, 2) or (frames, 2)")
        arrays = dict(zip("xy", arrays[_POSITIONS[0]].T, strict=True))
    lengths = [len(each) for each in arrays.values() if each.ndim and len(each) != 1]
    if not (length := statistics.mode(lengths or [1])):
        raise InputError("its arrays are empty")
    columns = {}
    for name, each in arrays.items():
        if each.shape == (length,):
            columns[name] = each
        elif each.ndim == 2 and len(each) == length:
            columns |= {f"{number} {name}": one for number, one in enumerate(each.T, start=1)}
    return columns


def _individuals(
    labels: list[Label], values: list[Any], chosen: Mapping[str, str], length_unit: str
) -> dict[str, Columns]:
    individuals = {}
    for who, places in find_layout(labels, chosen).items():
        for place in (places["x"], places["y"]):
            labels[place] = labels[place].or_in(length_unit)
        for place in (place for role, place in places.items() if role != "id"):
            if values[place].dtype.kind not in "fiu":
                raise InputError(f"{labels[place].text} holds no numbers")
        ids = values[places.pop("id")] if "id" in places else None
        groups = {who: slice(None)} if ids is None else _rows_by_id(ids)
        for name, rows in groups.items():
            individuals[name] = {
                role: Column(labels[place], values[place][rows].astype(float))
                for role, place in places.items()
            }
    return individuals


def _rows_by_id(ids: Any) -> dict[str, Any]:
    order = np.argsort(ids, kind="stable")
    names, starts = np.unique(ids[order], return_index=True)
    rows = np.split(order, starts[1:])
    return {str(name).removesuffix(".0"): each for name, each in zip(names, rows, strict=True)}
