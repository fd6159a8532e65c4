"""Keeping with a school among walls, for robots that have no route.

A rule heeds only the peers in sight, so corners and doors would soon scatter a school. A robot that
has strayed therefore goes where it heard the others go, or else back the way it came.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.goals import SchoolView
from fish_school.control.behaviour.right_of_way import RightOfWay, is_ahead
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Ints, Vectors, mean_where
from fish_school.maths.geometry import unit
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario
from fish_school.scenario.school_size import SchoolSize

_STRAYED = 1.5  # school radii from its middle
_POINTS = 48  # of each trail
_STRIDE = 1.5  # least clearances between two of them
_RANGE = 12  # strides within which a robot looks for a trail


class TrailFollower:
    """Remembers the last metres that each robot has driven."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, grid: FloorGrid) -> None:
        self._batch, self._grid, self._stride = batch, grid, _STRIDE * grid.least_clearance
        self._right_of_way, self._size = RightOfWay(scenario, batch), SchoolSize(scenario)
        self._trails = np.full((*batch.is_peer.shape, _POINTS), np.nan, complex)
        """The newest point first. A robot's own begins where it last saw its guide close by."""
        self._can_go_back = np.zeros(len(batch), bool)
        self._goes_first = np.zeros_like(batch.is_peer)
        self._target = np.full(len(batch), np.nan, complex)

    @property
    def following(self) -> Flags:
        """The robots that are on a trail."""
        return np.isfinite(self._target)

    def update(self, view: SchoolView, rule: Rule, guides: Flags, has_route: Flags) -> None:
        """Put each robot that has no route, and no guide close by, on a trail.

        The `guides` are the robots that know the way. If none is heard, the robot in the middle
        of the school stands for it.
        """
        self._target[:] = np.nan
        if has_route.all():
            return
        school, distance = view.heard | ~self._batch.is_peer, np.abs(view.offset)
        guides = guides & view.heard
        roaming = ~guides.any(axis=1, keepdims=True)
        guides = np.where(roaming, _in_the_middle(view.offset, school), guides)
        reach = max(rule.attraction_radius, _STRAYED * self._size.radius(rule))
        close = guides & (distance < reach)
        with_guide = np.any(close & view.in_sight, axis=1)
        self._remember(view.position[:, None] + view.offset, school, with_guide)

        # Among pillars, a school that roams loses sight of its middle all the time.
        strayed = ~has_route & ~with_guide & ~(close & roaming).any(axis=1)
        guide = np.where(guides, distance, np.inf).argmin(axis=1)
        rows = np.flatnonzero(strayed)
        self._aim(rows, view.position[rows], self._trails[rows, guide[rows]])
        rows = np.flatnonzero(strayed & ~self.following & self._can_go_back)
        self._go_back(rows, view.position[rows])

        to_guide = view.offset[np.arange(len(guide)), guide][:, None]
        lead = np.abs(to_guide) - np.abs(to_guide - view.offset)
        self._goes_first = view.nearby & is_ahead(lead, self._batch.own_index)

    def steer(self, rows: Ints, position: Vectors, peers: Vectors, velocity: Vectors) -> Vectors:
        """Turn the velocities (m/s) of those of `rows` that are on a trail."""
        if not self.following[rows].any():
            return velocity
        along = np.abs(velocity) * unit(np.nan_to_num(self._target[rows]) - position)
        offset = peers - position[:, None]
        along = self._right_of_way.give_way(rows, along, offset, self._goes_first[rows])
        return np.where(self.following[rows], along, velocity)

    def _remember(self, positions: Vectors, school: Flags, with_guide: Flags) -> None:
        self._trails[with_guide, self._batch.own_index[with_guide]] = np.nan
        self._can_go_back |= with_guide
        moved = school & ~(np.abs(positions - self._trails[..., 0]) < self._stride)
        self._trails[moved] = np.column_stack([positions[moved], self._trails[moved][:, :-1]])

    def _aim(self, rows: Ints, position: Vectors, points: Vectors) -> None:
        """Aim each of `rows` at the first of its points that it can drive straight to, if any."""
        reachable = np.abs(points - position[:, None]) < _RANGE * self._stride
        starts = position[np.nonzero(reachable)[0]]
        needed = np.minimum(self._grid.least_clearance, self._grid.clearance_at(starts))
        reachable[reachable] = self._grid.least_clearance_along(starts, points[reachable]) >= needed
        first = points[np.arange(len(rows)), reachable.argmax(axis=1)]
        self._target[rows] = np.where(reachable.any(axis=1), first, np.nan)

    def _go_back(self, rows: Ints, position: Vectors) -> None:
        self._aim(rows, position, self._trails[rows, self._batch.own_index[rows], ::-1])
        # One that is back where it left the school, and has found no trail there, roams on.
        self._can_go_back[rows] = np.abs(self._target[rows] - position) > self._stride / 2


def _in_the_middle(offset: Vectors, school: Flags) -> Flags:
    middle = mean_where(offset, school)
    nearest = np.where(school, np.abs(offset - middle[:, None]), np.inf).argmin(axis=1)
    return np.arange(school.shape[1]) == nearest[:, None]
