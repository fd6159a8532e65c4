"""Telling what a file seems to be, once it has been refused as what was asked for."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from fish_school.common.errors import InputError
from fish_school.scenario.entries import decoded

_HEAD_BYTES = 64 * 1024
_IS_SET = r"""["']?[ \t]*:"""
_XML = r"\A\s*(?=<)[\s\S]*?"


class Kind(NamedTuple):
    """A kind of file, what gives it away outside its comments, and where it belongs."""

    name: str
    sign: str
    advice: str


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
_BAG = Kind(
    "part of a bag",
    r"\A(SQLite format 3|.MCAP)|^rosbag2_bagfile_information:",
    "`fish-school analyze` reads the bag's folder, where our recorder also saves scenario.yaml",
)
_KINDS = (  # the first that fits is taken
    _BAG,
    Kind(
        "an image",
        r"\A(.PNG|GIF8[79]a|P[1-6]\s+\d|BM[\s\S]{0,4}\x00|II\*\x00|MM\x00\*|.{2,6}\x00?.(JFIF|Exif))",
        "if it is a map's, name the map's YAML file, which gives its scale, as world.map",
    ),
    Kind(
        "a launch file",
        rf"^def generate_launch_description|^launch:|{_XML}<launch\b",
        "start it with `ros2 launch`",
    ),
    Kind("an SDF world", rf"{_XML}<world\b", "name it as gazebo.world in a scenario"),
    Kind("an XML file", r"\A\s*<[?!\w]", "write `key: value` lines of YAML"),
    Kind("an RViz configuration", "^Visualization Manager:", "open it with `rviz2 -d`"),
    PARAMETERS,
    MAP,
    SCENARIO,
    Kind("a binary file", r"[\x00-\x08]", "write `key: value` lines of YAML, as plain text"),
    Kind(  # a header near the top, and a number in the row under it
        "a CSV table",
        r"""\A(.*\n){0,5}[\w ."/()]*([,;\t]).*\n(.*\2)?[ "]*-?\d[\d.,]{0,20}"?(\2|$)""",
        "`fish-school analyze` reads a trajectory",
    ),
)


@contextmanager
def expecting(wanted: Kind, path: Path) -> Iterator[None]:
    """If reading a file fails because it is of another kind, say that instead."""
    try:
        yield
    except InputError as error:
        found = _kind_of(path)
        if found is None or found == wanted:
            raise
        problem = f"{path} seems to be {found.name}, not {wanted.name}; {found.advice}"
        raise InputError(problem) from error


def _kind_of(path: Path) -> Kind | None:
    with suppress(OSError):
        if (path / "metadata.yaml").is_file():
            return _BAG._replace(name="a bag's folder")
        if path.is_dir():
            return Kind("a folder", "", "name a YAML file")
        if path.is_file():  # a pipe cannot be read twice
            with path.open("rb") as file:
                text = re.sub(r"\r\n?", "\n", decoded(file.read(_HEAD_BYTES)))
            text = re.sub(r"(?<!\S)#.*", "", text)
            return next((kind for kind in _KINDS if re.search(kind.sign, text, re.MULTILINE)), None)
    return None
