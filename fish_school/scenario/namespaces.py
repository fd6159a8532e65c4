"""A school's ROS namespace. As a prefix of topics it is `/lab`, or empty for the root."""

import re
from collections.abc import Collection

from fish_school.common.settings import SettingError

_MAX_LENGTH = 100
_LEGAL = re.compile(r"(?!.*__)(/[A-Za-z_]\w*)*", re.ASCII)


def as_prefix(namespace: str | None) -> str:
    """Normalise a namespace such as `lab/` to the prefix `/lab`. The root gives ""."""
    name = (namespace or "").strip("/")
    prefix = f"/{name}" if name else ""
    if len(name) > _MAX_LENGTH or not _LEGAL.fullmatch(prefix):
        raise SettingError(
            "namespace",
            f"{name[:_MAX_LENGTH]!r} is not a ROS namespace: use up to {_MAX_LENGTH} letters, "
            "digits and single underscores, with no digit first, as in lab or site_2/lab",
        )
    return prefix


def school_prefix(outer: str, own: str, names: Collection[str]) -> str:
    """Return a school's topic prefix, when its node or launch file is in the namespace `outer`.

    `own`, the scenario's prefix, is appended unless `outer` already ends with it. A last component
    of `outer` that is one of the robots' `names` is that robot's namespace, and is removed first.
    """
    outer = as_prefix(outer)
    parent, _, last = outer.rpartition("/")
    if last in names and outer != own:
        outer = parent
    return outer if outer.endswith(own) else outer + own


def robot_topic(prefix: str, name: str, pattern: str) -> str:
    """Return the full name of a robot's topic. A relative one lies in the robot's namespace."""
    topic = pattern.replace("{name}", name)
    return topic if topic.startswith("/") else f"{prefix}/{name}/{topic}"
