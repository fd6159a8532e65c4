"""What a controller tells a base."""

from typing import NamedTuple

from fish_school.geometry import Floats


class Command(NamedTuple):
    """Forward speed (m/s) and anticlockwise turn rate (rad/s), one element a robot."""

    speed: Floats
    turn_rate: Floats
