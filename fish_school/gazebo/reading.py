"""Reading a user's XML file, be it a world, a model or a model.config."""

from pathlib import Path
from xml.etree.ElementTree import Element

from fish_school.common.errors import InputError, warn_user
from fish_school.common.file_kinds import kind_of_bytes
from fish_school.gazebo import tinyxml, xml_kinds

MAX_BYTES = 16 * 1024**2


def read_xml(path: Path, tag: str) -> Element:
    """Return the first top-level element with this tag, which is all that Gazebo uses."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # a pipe or a device has no size to ask for
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"cannot read {path}: larger than the limit of {MAX_BYTES >> 20} MiB")
    if other := kind_of_bytes(data):
        raise InputError(f"cannot read {path}: it seems to be {other.name}; {other.advice}")
    text = tinyxml.decode(data)
    try:
        elements, skipped = tinyxml.parse(text)
    except ValueError as error:
        kind = xml_kinds.of_text(text)
        cause = f"it seems to be {kind} ({error})" if kind else error
        raise InputError(f"cannot read {path}: {cause}") from error
    root = next((each for each in elements if each.tag == tag), None)
    if root is None:
        kind = xml_kinds.of_text(text) or xml_kinds.of_elements(elements)
        raise InputError(f"cannot read {path}: it has no <{tag}>, and seems to be {kind}")
    ignored = [f"{flaw.cause} (line {flaw.line})" for flaw in skipped]
    ignored += [f"the <{each.tag}> outside <{tag}>" for each in elements if each is not root]
    if ignored:
        more = f", and {len(ignored) - 1} more" if ignored[1:] else ""
        warn_user(f"{path}: ignoring, as Gazebo does, {ignored[0]}{more}")
    return root
