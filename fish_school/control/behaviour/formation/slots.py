"""Which robot takes which slot, and which way the shape points.

Both are read off the poses, which all robots hear alike. Nothing is remembered that the poses do
not bear out, so robots that disagree soon agree again.
"""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.shape import Shape
from fish_school.maths.arrays import Flags, Floats, Vectors, mean_where
from fish_school.maths.fitting import assign
from fish_school.maths.geometry import direction, wrap

# In least spacings.
_LEAD = 0.35  # by which the outermost slot runs ahead of its robot in a turn
_TIE_BREAK = 0.04
_SURELY_BEST = 0.45  # robots that are all this near their slots cannot gain by swapping

_LEAD_PER_ERROR = 2.0  # a school that is not yet in shape has none to keep while it turns
_COST_OF_TURNING = 0.1  # of each metre that the outermost slot would go round, against the error
_CLOCKWISE_SURCHARGE = 1.2  # so that all turn a line the same way round a right angle
_PROBE = 0.25  # of the turn, by which a second fit begins beyond the course


class Aim(NamedTuple):
    """Where each row's shape should point."""

    course: Floats
    """In rad."""
    play: Floats | float
    """By how much it may miss that, rad."""
    at_once: Flags | bool = False
    """Whether to lay it so at once, and not to turn it as one body."""


class Match(NamedTuple):
    """An assignment, and how well it fits."""

    slots: Vectors
    """Of each robot, in m in the shape's frame. Zero for one that takes no part."""
    heading: Floats
    """At which those slots fit best, rad."""
    error: Floats
    """The root mean square distance to them at that heading, m."""


class SlotAssignment:
    """Tables are shaped (rows, robots in a school)."""

    def __init__(self, shape: Shape, batch: RobotBatch, least_spacing: float) -> None:
        self._shape, self._spacing = shape, least_spacing
        rows, robots = batch.is_peer.shape
        # Robots that stand exactly level would each break the tie by their own noise.
        self._nudge = _TIE_BREAK * least_spacing * np.linspace(0, 1 + 0.6j, robots)
        self._members = np.zeros((rows, robots), bool)
        self.slots: Vectors = np.zeros((rows, robots), complex)
        """Of each robot, in m in the shape's frame."""
        self.heading: Floats = np.zeros(rows)
        """Of the shape, rad."""
        self.error: Floats = np.full(rows, np.inf)
        """The root mean square distance to the slots, once the shape is turned to fit, m."""

    @property
    def offsets(self) -> Vectors:
        """Of each robot's slot from the middle, in m along the axes of the shared frame."""
        return self.slots * direction(self.heading)[:, None]

    def update(self, school: Layout, aim: Aim) -> None:
        """Assign the slots, and turn the shape. One that is only now taken up needs no turning."""
        course, play = aim.course, aim.play
        as_one_body = school.in_shape & np.logical_not(aim.at_once)
        radius = np.maximum(self._shape.radius(school.size), self._spacing / 2)
        heading = np.where(as_one_body, self.heading, course)
        distance = np.abs(school.offset - self.slots * direction(heading)[:, None])
        unsure = (school.members != self._members) | (distance > _SURELY_BEST * self._spacing)
        match = self._match(school, heading, unsure.any(axis=1))

        # A ring, or a line that is to go back, need not turn: it may fit as well along the course.
        to_turn, least_lead = wrap(course - heading), _LEAD * self._spacing / radius
        if (turning := np.abs(to_turn) > least_lead).any():
            other = self._match(school, course + _PROBE * to_turn, turning)
            better = turning & (_cost(other, course, radius) < _cost(match, course, radius))
            for kept, replacement in zip(match, other, strict=True):
                kept[better] = replacement[better]

        # The slots run only a little ahead, so the shape turns no faster than its outer robots.
        shapeless = np.maximum(match.error - _LEAD * self._spacing, 0)
        lead = least_lead + _LEAD_PER_ERROR * shapeless / radius
        turn = wrap(course - match.heading)
        turn = np.clip(turn - np.clip(turn, -play, play), -lead, lead)
        self.heading = np.where(as_one_body, match.heading + turn, course)
        self.slots, self.error, self._members = match.slots, match.error, school.members

    def _match(self, school: Layout, heading: Floats, afresh: Flags) -> Match:
        """Assign the slots of some rows `afresh` at a heading (rad), and fit those of all."""
        offset, members = school.offset, school.members
        slots = np.where(members, self.slots, 0)
        seen = offset * direction(-heading)[:, None] + self._nudge
        for row in np.flatnonzero(afresh):
            points = seen[row, members[row]]
            free = self._shape.slots(len(points))
            slots[row, members[row]] = free[assign(points, free)]
        agreement = (offset * slots.conj()).sum(axis=1)
        fitted = np.where(agreement == 0, heading, np.angle(agreement))  # a lone robot fits any
        squares = np.abs(offset - slots * direction(fitted)[:, None]) ** 2
        return Match(slots, fitted, np.sqrt(mean_where(squares, members)))


def _cost(match: Match, course: Floats, radius: Floats) -> Floats:
    turn = wrap(course - match.heading)
    turn = np.where(turn < 0, -_CLOCKWISE_SURCHARGE * turn, turn)
    return match.error + _COST_OF_TURNING * radius * turn
