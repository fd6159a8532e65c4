"""The units that trackers write, each with its size in s, m or rad."""

import math
import re

from fish_school.common.errors import InputError


def _spelt(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


TIMES = _spelt(
    {
        "s sec secs second seconds": 1,
        "ms msec millis milliseconds": 1e-3,
        "us usec micros microseconds": 1e-6,
        "ns nsec nanos nanoseconds": 1e-9,
        "min minutes": 60,
        "h hours": 3600,
    }
)
LENGTHS = _spelt(
    {
        "m meter meters metre metres": 1,
        "dm": 0.1,
        "cm centimeters centimetres": 0.01,
        "mm millimeters millimetres": 1e-3,
        "um micron microns": 1e-6,
        "km": 1e3,
        "in inch inches": 0.0254,
        "ft feet": 0.3048,
    }
)
ANGLES = _spelt({"rad radian radians": 1, "deg degree degrees": math.pi / 180})
FRAMES = ("frame", "frames")
PIXELS = ("px", "pixel", "pixels")
EVERY_UNIT = {*TIMES, *LENGTHS, *ANGLES, *PIXELS} - {"h"}  # x_h is individual h, not hours


def plain(unit: str) -> str:
    """Return a unit as the tables above spell it."""
    return re.sub("[\u00b5\u03bc]", "u", unit.strip().lower()).replace("\N{DEGREE SIGN}", "deg")


def size_of(text: str, units: dict[str, float], source: str) -> float:
    """Return the SI value of a unit such as `cm`, or of a quantity such as `0.26 mm`."""
    match = re.fullmatch(r"(\d*\.?\d+(?:e[-+]?\d+)?)?\s*([a-z]+)", plain(text))
    if match and match[2] in units and 1e-30 < float(match[1] or 1) < 1e30:
        return float(match[1] or 1) * units[match[2]]
    known = ", ".join({size: name for name, size in reversed(units.items())}.values())
    raise InputError(
        f"{source}: {text!r} is not one of {known}, with or without a number before it"
    )
