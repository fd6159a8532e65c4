"""The colours that tell robots apart, the same in Gazebo and in RViz."""

from colorsys import hsv_to_rgb


def robot_colour(index: int) -> tuple[float, float, float]:
    """Return the red, green and blue of a robot, by its index in the scenario."""
    golden_turn = 0.381966  # hues this far apart stay distinct, however many there are
    return hsv_to_rgb((0.58 + index * golden_turn) % 1, 0.8, 0.85)
