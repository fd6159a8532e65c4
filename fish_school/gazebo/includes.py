"""Finding the model that an <include> names, on this computer. Nothing is downloaded."""

import os
import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.reading import read_xml

_MODEL_PATH_VARIABLES = {
    CLASSIC: ("GAZEBO_MODEL_PATH",),
    MODERN: ("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "SDF_PATH"),
}
_CLASSIC_DOWNLOADS = ".gazebo/models"  # in the home folder
_STOCK_FLOOR_OR_SUN = re.compile(
    r"(model:/|https?://fuel\.[^/]+/[\d.]+/openrobotics/models)/(ground[ _]plane|sun)(/\d+)?/?",
    re.IGNORECASE,
)


def is_floor_or_sun(uri: str) -> bool:
    """Return whether a URI names Gazebo's own ground plane or sun, which are in no robot's way."""
    return bool(_STOCK_FLOOR_OR_SUN.fullmatch(unquote(uri)))


def find_model_file(uri: str, flavour: str, folder: Path) -> Path:
    """Return the SDF file that a URI names, in a file in `folder`. Raise if there is none."""
    if uri.startswith("model://"):
        places = [Path(each, uri.removeprefix("model://")) for each in _model_folders(flavour)]
    else:
        places = [folder / uri.removeprefix("file://")]
    for place in places:
        if place.is_file():
            return place.resolve()
        if (place / "model.config").is_file():
            versions = read_xml(place / "model.config", "model").findall("sdf")
            newest = max(versions, key=_version, default=Element("sdf"))
            path = place / (newest.text or "model.sdf").strip()
            if not path.is_file():
                raise ValueError(f"its model.config names {path}, which is not a file")
            return path.resolve()
        if (place / "model.sdf").is_file():
            return (place / "model.sdf").resolve()
    if uri.startswith("model://"):
        raise ValueError(f"it is not on {_MODEL_PATH_VARIABLES[flavour][0]}")
    raise ValueError("it is not a file on this computer")


def _model_folders(flavour: str) -> list[str]:
    folders = [str(Path.home() / _CLASSIC_DOWNLOADS)] if flavour == CLASSIC else []
    for variable in _MODEL_PATH_VARIABLES[flavour]:
        folders += filter(None, os.environ.get(variable, "").split(os.pathsep))
    return folders


def _version(entry: Element) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", entry.get("version", ""))]
