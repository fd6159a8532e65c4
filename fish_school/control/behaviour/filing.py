"""Keeping to the way, and to one's place in the file.

Where there is room, the rule steers. The narrower the floor, the less it may turn a robot from
its way. A robot gives way to the peers that come before it and to no others, so the foremost can
always go on.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.goals import SchoolView
from fish_school.control.behaviour.right_of_way import RightOfWay
from fish_school.control.behaviour.standings import Standings
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors, mean_where
from fish_school.maths.geometry import direction, unit
from fish_school.rules.rule import Rule
from fish_school.scenario.school_size import SchoolSize

_MAX_DEVIATION = np.radians(40)  # from the way, which still leaves three quarters of the progress
_CLOSING_UP = 0.4  # share of the speed that the front of a file gives up, and its rear adds
_FRONT = 0.75  # school radii ahead of the middle, where a robot keeps its speed

# In spacings.
_MERGING_RANGE = 2.5
_MERGING_LEADS = 0.5, 0.9  # of a peer, at which a robot that falls in sets off, and cruises
_LEAST_GAPS = 1.5, 2.5  # at which a robot slows down and stands, however small the zones are
_PARTING = 1.5  # between two ways, from which they may be on different sides of something


class Filing:
    """Plans twice a second, and steers by that plan in each of a robot's cycles."""

    def __init__(
        self, batch: RobotBatch, grid: FloorGrid, right_of_way: RightOfWay, size: SchoolSize
    ) -> None:
        self._batch, self._grid, self._size = batch, grid, size
        self._right_of_way, self._spacing = right_of_way, right_of_way.spacing
        self._room_for_two = self._spacing / 2 + 1.6 * grid.least_clearance
        self.target: Vectors = np.zeros(len(batch), complex)
        """The point that each robot steers for, m."""
        self.waiting: Flags = np.zeros(len(batch), bool)
        """The robots that hold back for a straggler."""
        self.school_pace: Floats = np.zeros(len(batch))
        """The share of its speed at which each robot keeps the school together."""
        self._pace = np.zeros(len(batch))
        self._goes_first = np.zeros_like(batch.is_peer)

    def plan(self, view: SchoolView, standings: Standings, awaited: Flags, rule: Rule) -> None:
        """Choose each robot's target and pace. It does not leave the `awaited` peers behind."""
        self._goes_first = ahead = standings.goes_first & view.in_sight
        self.target = self._on_one_side(view, standings, ahead & view.nearby)

        waiting_pace = self._waiting_pace(standings.lead, awaited, rule)
        self.waiting = waiting_pace < 0.5
        own_lead = -mean_where(standings.lead, awaited) / self._size.radius(rule)
        closing_up = (
            _CLOSING_UP * self._grid.openness(view.position) * np.clip(own_lead - _FRONT, -1, 1)
        )
        merging_pace = self._merging_pace(view, standings, ahead & awaited)
        self.school_pace = waiting_pace * (1 - closing_up)
        self._pace = np.where(standings.has_way, self.school_pace * merging_pace, 0.0)

    def steer(self, rows: Ints, position: Vectors, offset: Vectors, by_rule: Vectors) -> Vectors:
        """Return the velocity (m/s) of `rows`, given their rule's and their peers' offsets (m)."""
        target = self.target[rows]
        course = unit(target - position, 1.0)
        openness = np.minimum(self._grid.openness(position), self._grid.openness(target))
        leeway = _MAX_DEVIATION * openness
        turn = np.clip(np.angle(by_rule / course), -leeway, leeway)
        speed = self._pace[rows] * np.maximum(np.abs(by_rule), self._batch.motion.speed)
        velocity = speed * course * direction(turn)
        return self._right_of_way.give_way(rows, velocity, offset, self._goes_first[rows], openness)

    def _waiting_pace(self, lead: Floats, awaited: Flags, rule: Rule) -> Floats:
        """Return each robot's share of its speed: less, the wider a gap in the file behind it."""
        behind = np.sort(np.where(awaited, np.maximum(-lead, 0), 0), axis=1)
        gap = np.diff(behind, axis=1, prepend=0).max(axis=1)
        zones = rule.orientation_radius, rule.attraction_radius
        return np.interp(gap, np.maximum(zones, np.multiply(_LEAST_GAPS, self._spacing)), [1, 0])

    def _merging_pace(self, view: SchoolView, standings: Standings, ahead: Flags) -> Floats:
        """Return the share of its speed at which a robot falls in behind, before a narrow place."""
        way = standings.own_way
        room = np.minimum(
            *(self._grid.least_clearance_along(way[:, i], way[:, i + 1]) for i in (0, 1))
        )
        merging = ahead & (room < self._room_for_two)[:, None]
        merging &= np.abs(view.offset) < _MERGING_RANGE * self._spacing
        least_lead = np.where(merging, standings.lead, np.inf).min(axis=1)
        return np.interp(least_lead / self._spacing, _MERGING_LEADS, [0, 1])

    def _on_one_side(self, view: SchoolView, standings: Standings, ahead: Flags) -> Vectors:
        """Return a point on each robot's own way, unless that parts from the school's.

        It then follows the foremost peer that it sees, until its own way is on the same side.
        """
        rows = np.flatnonzero(ahead.any(axis=1))
        guide = rows, np.where(ahead, standings.survey.distance, np.inf).argmin(axis=1)[rows]
        own_way, guides_way = standings.own_way[rows], standings.survey.ahead[guide]
        nearest = np.abs(guides_way[:, :, None] - own_way[:, None]).argmin(axis=2)
        beside = np.take_along_axis(own_way, nearest, axis=1)
        # Past the end of what is known of its own way, a robot cannot tell.
        hidden = (np.abs(guides_way - beside) > _PARTING * self._spacing) & (
            beside != own_way[:, -1:]
        )
        hidden[hidden] = ~self._grid.in_sight(beside[hidden], guides_way[hidden])

        position, guide_at = view.position[rows], view.position[rows] + view.offset[guide]
        can_follow = (
            self._grid.least_clearance_along(position, guide_at) >= self._grid.least_clearance
        )
        follows = hidden.any(axis=1) & can_follow
        target = standings.own_way[:, 0].copy()
        target[rows[follows]] = guide_at[follows]
        return target
