"""Everything that a robot must not touch, as discs in its own frame (x ahead, y to the left)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.scans import SECTOR_DIRECTIONS, Scans
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario
from fish_school.scenario.world import WALL_NORMALS

IGNORED = -np.inf
"""The doubt of a hazard that is not there."""
_PLENTY = 1e6  # m


class Hazards(NamedTuple):
    """Arrays of one shape, with the hazards along the last axis."""

    offset: Vectors
    """From the robot to where the hazard was reported, m."""
    contact: Floats
    """The distance at which the two touch, m."""
    doubt: Floats
    """How far from there the hazard may be by the time the robot can stand still, m."""

    def at(self, rows: Ints) -> Hazards:
        """Return the hazards of some rows."""
        return Hazards(*(part[rows] for part in self))

    def rooms(self, swing: Floats | float) -> Floats:
        """Return how far (m) a robot can roll before each hazard could be touching its front.

        Its heading may be off by `swing` (rad) either way. What is behind the axle cannot be
        hit by driving forward, which is why a robot can always leave what it is close to.
        """
        distance = np.abs(self.offset)
        bearing = np.maximum(np.abs(np.angle(self.offset)) - np.asarray(swing)[..., None], 0)
        behind, aside = -distance * np.cos(bearing), distance * np.sin(bearing) - self.contact
        to_front_half = np.where(
            behind > 0, np.hypot(behind, np.maximum(aside, 0)), distance - self.contact
        )
        return np.asarray(to_front_half - self.doubt)

    def room(self, swing: Floats | float) -> Floats:
        """Return the least of `rooms`."""
        if not self.offset.size:  # the usual case, and a robot's computer is small
            return np.full(self.offset.shape[:-1], _PLENTY)
        return np.asarray(self.rooms(swing).min(axis=-1, initial=_PLENTY))


class Lookout:
    """Gathers the hazards: peers, walls, listed obstacles and lidar returns."""

    def __init__(self, scenario: Scenario, fleet: Fleet, peers: PeerTable, scans: Scans) -> None:
        self._guard, self._world = scenario.guard, scenario.world
        self._fleet, self._peers, self._scans = fleet, peers, scans
        self._radius = fleet.base("radius")[:, None]
        self._peer_contact = self._radius + fleet.peer_base("radius")
        self._pillars = scenario.world.pillars(listed_only=True)
        braking = fleet.top_speeds[fleet.own] / fleet.base("acceleration")
        self._time_to_stand = (self._guard.latency + scenario.dt + braking)[:, None]

    def hazards(self, own: Pose, peer_age: Floats, within: Floats) -> tuple[Hazards, Floats]:
        """Return the hazards that may be `within` a distance (m) of robots that stand at `own`.

        Also return the least gap (m) that there may be to each peer.
        """
        here = own.position[:, None]
        kinds = [
            (self._peers.poses.position - here, self._peer_contact, self._peer_doubt(peer_age))
        ]
        error = np.array(self._guard.pose_error if self._guard.enabled else IGNORED)
        if self._world.arena:
            inside = np.maximum(self._world.wall_distances(own.position), 0)
            kinds.append((inside * WALL_NORMALS, self._radius, error))
        centres, radii = self._pillars
        if radii.size:
            kinds.append((centres - here, self._radius + radii, error))
        if self._scans.distance.size:
            seen = np.isfinite(self._scans.distance)
            returns = np.where(seen, self._scans.distance, 0) * SECTOR_DIRECTIONS
            returns *= direction(own.heading)[:, None]
            kinds.append((returns, self._radius, np.where(seen, error, IGNORED)))
        gaps = [np.abs(offset) - contact - doubt for offset, contact, doubt in kinds]
        near = _gather(kinds, [gap < within[:, None] for gap in gaps])
        return near._replace(offset=near.offset * direction(-own.heading)[:, None]), gaps[0]

    def _peer_doubt(self, age: Floats) -> Floats:
        if self._guard.lost_peers == "obstacle":
            age = np.minimum(age, self._guard.pose_timeout)
        doubt = self._fleet.top_speeds * (age + self._time_to_stand) + 2 * self._guard.pose_error
        counts = self._fleet.is_peer & ~self._peers.dropped
        if not self._guard.enabled:
            counts &= age > self._guard.pose_timeout
        return np.where(counts, doubt, IGNORED)


def _gather(kinds: Sequence[tuple[Vectors, Floats, Floats]], chosen: Sequence[Flags]) -> Hazards:
    """Pack the chosen hazards of each row to the left. Few are near, and angles are costly."""
    counts = [each.sum(axis=1) for each in chosen]
    shape = len(counts[0]), sum(counts[1:], counts[0]).max()
    packed = Hazards(np.zeros(shape, complex), np.zeros(shape), np.full(shape, IGNORED))
    filled = np.zeros_like(counts[0])
    for kind, mask, count in zip(kinds, chosen, counts, strict=True):
        if count.any():
            rows, columns = np.divmod(np.flatnonzero(mask), mask.shape[1])
            slots = np.arange(len(rows)) + (filled + count - np.cumsum(count))[rows]
            for table, part in zip(packed, kind, strict=True):
                table[rows, slots] = np.broadcast_to(part, mask.shape)[rows, columns]
            filled += count
    return packed
