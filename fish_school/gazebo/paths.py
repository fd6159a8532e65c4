"""Making the paths in a world absolute, so that it can be written to another folder.

Any plugin may take a file under any tag, so the tags that hold paths cannot be listed. A value
counts as a path if its tag or its form suggests one, and it exists relative to the world's folder.
"""

import os
import re
from pathlib import Path

from lxml.etree import CDATA

from fish_school.gazebo.sdf import Element

_PATH_TAG = re.compile(
    r"(?i)((^|[_:])(ur[il]|path|dir|directory|folder|map|texture|image)|(?<!pro)file|file_?name)s?$"
)
_NAME_TAG = re.compile(r"(?i)(name|namespace|topic|service|frame|frame_id|remapping)$")
_PATH_FORM = re.compile(r"/|\.\d*[A-Za-z]\w*$")
_LONGEST_PATH = 4096
_FILE_SCHEME = "file://"


def rebase_paths(parent: Element, folder: Path, in_plugin: bool = False) -> None:
    """Make each path below `parent` absolute, if it is relative to `folder`."""
    for element in parent.iterchildren("*"):
        tag = str(element.tag)
        if in_plugin:  # SDF's own attributes hold no paths; libraries have a search path
            for key, value in element.items():
                if tag != "plugin" and (path := _rebased(str(key), value, folder)):
                    element.set(key, path)
        is_output = (parent.tag, tag) == ("save", "path")  # relative to the working folder
        if element.text and not is_output:
            # Gazebo looks for these nowhere else, so they are rebased even if the file is missing.
            is_pbr_map = parent.tag in ("metal", "specular") and tag.endswith("_map")
            always = is_pbr_map or tag == "color_range_image"
            if path := _rebased(tag, element.text, folder, always):
                element.text = CDATA(path) if "  " in path else path  # keeps double spaces
        rebase_paths(element, folder, in_plugin or tag == "plugin")


def _rebased(tag: str, value: str, folder: Path, always: bool = False) -> str | None:
    """Return the absolute form of a value, or None if it is not a path relative to `folder`."""
    value = value.strip()
    scheme = _FILE_SCHEME if value.startswith(_FILE_SCHEME) else ""
    name = value.removeprefix(scheme).replace("\\", "/")
    if not 0 < len(name) < _LONGEST_PATH or name.startswith(("/", "__default__")) or "://" in name:
        return None
    if not (_PATH_TAG.search(tag) or (_PATH_FORM.search(name) and not _NAME_TAG.search(tag))):
        return None
    path = folder / name
    # Path.exists would raise for a name that is too long, or in an unreadable folder.
    if not ((always and not scheme) or os.path.exists(path)):  # noqa: PTH110
        return None
    # Do not resolve a symlink to a file: Gazebo uses the link's own suffix and folder.
    absolute = Path(os.path.realpath(path.parent), path.name)
    return f"{scheme}{absolute}{'/' if name.endswith('/') else ''}"
