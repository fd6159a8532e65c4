"""Telling what a file seems to be, whatever its name, and where it belongs."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from fish_school.common.errors import InputError

_FIRST_BYTES, _HEAD_BYTES = 64, 64 * 1024
_IS_SET = r"""["']?[ \t]*:"""
_XML = r"\A\s*(?=<)[\s\S]*?"


class Kind(NamedTuple):
    """A kind of file, the pattern that gives it away, and where it belongs."""

    name: str
    sign: str
    advice: str


_UNPACK, _EXPORT = "unpack it first", "save it as CSV"
_ANALYZE_BAG = (
    "`fish-school analyze` reads the bag's folder, where our recorder saves scenario.yaml"
)

# These go by their first bytes.
GZIP = Kind("an archive of gzip", r"\x1f\x8b", _UNPACK)
BZIP2 = Kind("an archive of bzip2", r"BZh\d1AY", _UNPACK)
XZ = Kind("an archive of xz", r"\xfd7zXZ", _UNPACK)
ZSTD = Kind("an archive of zstd", r"\x28\xb5\x2f\xfd", _UNPACK)
ZIP = Kind("a workbook or a zip archive", r"PK\x03\x04", f"{_EXPORT}, or {_UNPACK}")
NUMPY = Kind("a numpy array", r"\x93NUMPY", "`fish-school analyze` reads a tracker's arrays")
SQLITE = Kind("part of a bag, in SQLite", "SQLite format 3", _ANALYZE_BAG)
MCAP = Kind("part of a bag, in MCAP", r"\x89MCAP", _ANALYZE_BAG)
ROS1_BAG = Kind(
    "a ROS 1 bag",
    "#ROSBAG V",
    "convert it with `rosbags-convert --src FILE --dst FOLDER`, from `pip install rosbags`",
)
_BY_FIRST_BYTES = (
    *(GZIP, BZIP2, XZ, ZSTD, ZIP, NUMPY, SQLITE, MCAP, ROS1_BAG),
    Kind("a workbook", r"\xd0\xcf\x11\xe0", _EXPORT),
    Kind("an HDF5 file", r"\x89HDF", _EXPORT),
    Kind("a Parquet file", r"PAR1\x15", _EXPORT),
    Kind("a MATLAB file", r"MATLAB \S+ MAT-file", _EXPORT),
    Kind("a Git LFS pointer", "version https://git-lfs", "run `git lfs pull`"),
    Kind(
        "an image",
        r"\x89PNG|GIF8[79]a|P[1-6]\s+[#\d]|BM.{0,4}\x00|II\*\x00|MM\x00\*|\xff\xd8\xff",
        "if it is a map's, name the map's YAML file, which gives its scale, as world.map",
    ),
)

# These go by their text, outside its comments.
SCENARIO = Kind(
    "a scenario",
    rf"^(robots|rule|motion|base|world|goal|guard|link|formation|seed|duration|dt){_IS_SET}",
    "give it as the command's SCENARIO, or as config:=",
)
MAP = Kind(
    "a Nav2 map",
    rf"\A(?=[\s\S]*\bimage{_IS_SET})(?=[\s\S]*\bresolution{_IS_SET})",
    "name it as world.map in a scenario, or with --set world.map=FILE",
)
PARAMETERS = Kind(
    "a ROS parameters file",
    rf"\bros__parameters{_IS_SET}",
    "give it to `fish-school run` with --params-file, or to the launch file as params_file:=",
)
TABLE = Kind(  # a header near the top, and a number in the row under it
    "a CSV table",
    r"""\A(.*\n){0,5}[\w ."/()]*([,;\t]).*\n(.*\2)?[ "]*-?\d[\d.,]{0,20}"?(\2|$)""",
    "`fish-school analyze` reads a trajectory",
)
_BY_TEXT = (  # the first that fits is taken
    Kind("part of a bag", "^rosbag2_bagfile_information:", _ANALYZE_BAG),
    Kind(
        "a launch file",
        rf"^def generate_launch_description|^launch:|{_XML}<launch\b",
        "start it with `ros2 launch`",
    ),
    Kind("an SDF world", rf"{_XML}<world\b", "name it as gazebo.world in a scenario"),
    Kind("an XML file", r"\A\s*<[?!\w]", "scenarios are YAML, and trajectories CSV"),
    Kind("an RViz configuration", "^Visualization Manager:", "open it with `rviz2 -d`"),
    PARAMETERS,
    MAP,
    SCENARIO,
    Kind("a binary file", r"[\x00-\x08]", "save it as plain text"),
    TABLE,
)


def kind_of(path: Path) -> Kind | None:
    """Return a file's kind, if its first bytes tell."""
    with path.open("rb") as file:
        return kind_of_bytes(file.read(_FIRST_BYTES))


def kind_of_bytes(data: bytes) -> Kind | None:
    """Return the same for a file that has been read."""
    start = data[:_FIRST_BYTES].decode("latin1")
    return next((each for each in _BY_FIRST_BYTES if re.match(each.sign, start, re.DOTALL)), None)


@contextmanager
def expecting(wanted: Kind, path: Path) -> Iterator[None]:
    """If reading a file fails because it is of another kind, say that instead."""
    try:
        yield
    except InputError as error:
        found = _guess(path)
        if found is None or found == wanted:
            raise
        problem = f"{path} seems to be {found.name}, not {wanted.name}; {found.advice}"
        raise InputError(problem) from error


def _guess(path: Path) -> Kind | None:
    with suppress(OSError):
        if (path / "metadata.yaml").is_file():
            return Kind("a bag's folder", "", _ANALYZE_BAG)
        if path.is_dir():
            return Kind("a folder", "", "name a YAML file")
        if path.is_file():  # a pipe cannot be read twice
            with path.open("rb") as file:
                data = file.read(_HEAD_BYTES)
            text = data.decode(json.detect_encoding(data), errors="replace")
            text = re.sub(r"(?<!\S)#.*", "", re.sub(r"\r\n?", "\n", text))
            fitting = (kind for kind in _BY_TEXT if re.search(kind.sign, text, re.MULTILINE))
            return kind_of_bytes(data) or next(fitting, None)
    return None
