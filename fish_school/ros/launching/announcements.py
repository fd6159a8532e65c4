"""Making a controller and its watchdog announce themselves less often, under Fast DDS.

Once poses go in reports, those announcements would be a third of a school's traffic.
"""

import os
from pathlib import Path

_PROFILE = Path(__file__).with_name("rare_announcements.xml")
_OLD_VARIABLE, _VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
_WITH_FAST_DDS_2 = ("humble", "iron", "jazzy")  # it knows only the old name, of which 3 warns


def rare_announcements() -> dict[str, str]:
    """Return what to add to the environment; nothing if the user has set discovery up."""
    if any(map(os.environ.get, [_OLD_VARIABLE, _VARIABLE, "ROS_DISCOVERY_SERVER"])):
        return {}
    is_old = os.environ.get("ROS_DISTRO") in _WITH_FAST_DDS_2
    return {_OLD_VARIABLE if is_old else _VARIABLE: str(_PROFILE)}
