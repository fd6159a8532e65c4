"""What a robot makes of its school, for the parts of a formation to work from."""

from typing import NamedTuple

from fish_school.maths.arrays import Flags, Ints, Vectors


class Layout(NamedTuple):
    """Tables are shaped (rows, robots in a school)."""

    members: Flags
    """The robots that take part, which include the row's own."""
    size: Ints
    """How many they are."""
    middle: Vectors
    """Of the members, in m in the shared frame."""
    offset: Vectors
    """Of each member from the middle, m. Zero for the others."""
    in_shape: Flags
    """Whether the robot had room for the shape at its last update."""
    under_way: Flags
    """Whether it had, or sees that the others are nearly in shape. It then asks for less room."""
    may_move: Flags
