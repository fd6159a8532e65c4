"""The world that a scenario names in `gazebo.world`."""

from pathlib import Path

from fish_school.common.errors import InputError, errors_in
from fish_school.common.files import read_text
from fish_school.gazebo import sdf
from fish_school.gazebo.paths import rebase_paths
from fish_school.gazebo.sdf import Element

MAX_FILE_KIB = 16 * 1024


def read_world(path: Path) -> Element:
    """Parse the user's SDF world, and make its relative paths absolute.

    The world is kept as XML, because the output of `gz sdf -p` would lack Fuel models, escapes, and
    the folders of included meshes.
    """
    with errors_in("gazebo.world"):
        text = read_text(path, MAX_FILE_KIB)
        with errors_in(path):
            document = sdf.parse(text)
            if document.tag != "sdf" or len(document.findall("world")) != 1:
                raise InputError("it must be an <sdf> with one <world>; <include> a model in one")
            if document.xpath("//*[starts-with(name(), 'xacro:')]"):
                raise InputError("it is a xacro template; expand it with `xacro` first")
            if "\N{REPLACEMENT CHARACTER}" in sdf.as_xml(document):  # a name or path would change
                raise InputError("it has characters that are not UTF-8; save it as UTF-8")
    rebase_paths(document, path.parent)
    return document
