"""Keeping up with a school that has gone round a corner, for robots that have no route.

A rule heeds only the peers in sight, so walls would soon scatter a school. A robot that has lost
sight of the others therefore goes where it heard them go.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.goals import SchoolView
from fish_school.control.behaviour.right_of_way import RightOfWay, is_ahead
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.maths.geometry import unit
from fish_school.rules.rule import Rule
from fish_school.scenario.goal import school_radius
from fish_school.scenario.model import Scenario

_STRAYED = 1.5  # school radii from its middle
_POINTS = 48  # of each trail
_STRIDE = 1.5  # least clearances between two of them
_RANGE = 12  # strides within which a robot looks for a trail


class TrailFollower:
    """Remembers the last metres that each peer has driven."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, grid: FloorGrid) -> None:
        self._grid, self._stride = grid, _STRIDE * grid.least_clearance
        self._is_own, self._own_index = ~batch.is_peer, batch.own_index
        self._right_of_way = RightOfWay(scenario, batch)
        self._goes_first = np.zeros_like(batch.is_peer)
        self._trails = np.full((*batch.is_peer.shape, _POINTS), np.nan, np.complex64)
        """The newest point first."""
        self._target = np.zeros(len(batch), complex)
        self.following: Flags = np.zeros(len(batch), bool)

    def update(self, view: SchoolView, rule: Rule, guides: Flags, has_route: Flags) -> None:
        """Let each robot without a route look for the trail of a guide, if none is close.

        The `guides` are the peers that know the way. If there are none, the robot in the middle
        of the school stands for it.
        """
        self.following[:] = False
        if has_route.all():
            return
        peers = view.position[:, None] + view.offset
        moved = view.heard & ~(np.abs(peers - self._trails[..., 0]) < self._stride)
        self._trails[moved] = np.column_stack([peers[moved], self._trails[moved][:, :-1]])

        guides = guides & view.heard
        roaming = ~guides.any(axis=1, keepdims=True)
        guides = np.where(roaming, self._in_the_middle(view), guides)
        # Close by, the rule will do. Among pillars, a roaming school loses sight all the time.
        reach = max(rule.attraction_radius, _STRAYED * school_radius(rule, guides.shape[1]))
        close = (np.abs(view.offset) < reach) & (view.in_sight | roaming)
        rows = np.flatnonzero(~has_route & ~(guides & close).any(axis=1))
        nearest = np.where(guides, np.abs(view.offset), np.inf).argmin(axis=1)
        self._pick_up(rows, view.position[rows], self._trails[rows, nearest[rows]].astype(complex))

        to_guide = view.offset[np.arange(len(nearest)), nearest][:, None]
        lead = np.abs(to_guide) - np.abs(to_guide - view.offset)
        self._goes_first = view.nearby & is_ahead(lead, self._own_index)

    def steer(self, rows: Ints, position: Vectors, peers: Vectors, velocity: Vectors) -> Vectors:
        """Turn the velocities (m/s) of those of `rows` that are following a trail."""
        along = np.abs(velocity) * unit(self._target[rows] - position)
        offset = peers - position[:, None]
        along = self._right_of_way.give_way(rows, along, offset, self._goes_first[rows])
        return np.where(self.following[rows], along, velocity)

    def _in_the_middle(self, view: SchoolView) -> Flags:
        school = view.heard | self._is_own
        middle = np.where(school, view.offset, 0).sum(axis=1) / school.sum(axis=1)
        nearest = np.where(school, np.abs(view.offset - middle[:, None]), np.inf).argmin(axis=1)
        return np.arange(school.shape[1]) == nearest[:, None]

    def _pick_up(self, rows: Ints, position: Vectors, trails: Vectors) -> None:
        """Aim each of `rows` at the newest point of its trail that it can drive straight to."""
        reachable = np.abs(trails - position[:, None]) < _RANGE * self._stride
        starts = position[np.nonzero(reachable)[0]]
        needed = np.minimum(self._grid.least_clearance, self._grid.room(starts))
        reachable[reachable] = self._grid.least_room(starts, trails[reachable]) >= needed
        self.following[rows] = reachable.any(axis=1)
        newest = trails[np.arange(len(rows)), reachable.argmax(axis=1)]
        self._target[rows] = np.nan_to_num(newest)
