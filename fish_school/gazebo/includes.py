"""Expanding a world's <include>s, URDF too, with Gazebo's own tool. Nothing is downloaded."""

import os
import re
import shutil
import subprocess
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote

from lxml import etree

from fish_school.common.errors import InputError
from fish_school.gazebo import CLASSIC, MODERN, sdf
from fish_school.gazebo.sdf import Element

_MODEL_PATH_VARIABLES = {
    CLASSIC: ("GAZEBO_MODEL_PATH",),
    MODERN: ("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "SDF_PATH"),
}
_CLASSIC_DOWNLOADS = ".gazebo/models"  # in the home folder
_STOCK_FLOOR_OR_SUN = re.compile(
    r"(model:/|https?://fuel\.[^/]+/[\d.]+/openrobotics/models)/(ground[ _]plane|sun)(/\d+)?/?",
    re.IGNORECASE,
)
_TIMEOUT = 60  # s


def expanded(document: Element, flavour: str) -> tuple[Element, str]:
    """Return a copy of the <world> with the models that it includes, as `gz sdf -p` prints it.

    The second value is the reason why some models are missing; empty if none is.
    """
    document = deepcopy(document)
    etree.strip_elements(document, "plugin", "actor", "gui")  # no collision shapes
    (world,) = document.findall("world")
    for include in world.findall("include"):
        if _STOCK_FLOOR_OR_SUN.fullmatch(unquote(include.findtext("uri", "").strip())):
            world.remove(include)
    if world.find(".//include") is None:
        return world, ""
    tool = shutil.which("gz") or shutil.which("ign")
    if not tool:
        return world, "neither `gz` nor `ign` is installed"
    try:
        result = _run_sdf_print(tool, document, flavour)
    except subprocess.TimeoutExpired:
        return world, f"Gazebo did not read it within {_TIMEOUT} s"
    # The tool skips a model that it cannot find or read, and may still exit with 0.
    errors = re.findall(r"Unable to find uri\[.*?]|Error Code .*", result.stderr)
    problem = f"Gazebo says: {errors[0].rpartition('Msg: ')[2]}" if errors else ""
    try:
        printed = sdf.parse("".join(result.stdout.partition("<sdf")[1:]))
    except InputError:
        return world, problem or "Gazebo printed no valid XML for it"
    return printed.findall("world")[0], problem


def _run_sdf_print(tool: str, document: Element, flavour: str) -> subprocess.CompletedProcess[str]:
    folders = [str(Path.home() / _CLASSIC_DOWNLOADS)] if flavour == CLASSIC else []
    folders += filter(None, map(os.environ.get, _MODEL_PATH_VARIABLES[flavour]))
    variables = {"SDF_PATH": os.pathsep.join(folders), "GAZEBO_MODEL_DATABASE_URI": ""}
    with TemporaryDirectory(prefix="fish_school_") as folder:
        path = Path(folder, "world.sdf")
        path.write_text(sdf.as_xml(document), encoding="utf-8")
        return subprocess.run(
            [tool, "sdf", "-p", path],
            env=os.environ | variables,
            capture_output=True,
            errors="replace",
            timeout=_TIMEOUT,
        )
