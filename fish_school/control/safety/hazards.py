"""What a robot must not touch, as discs. The terms are those of docs/concepts/safety.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.sensing.observation import Observation
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.scans import SECTOR_DIRECTIONS, Scans
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

ABSENT = -np.inf
"""The `uncertainty` of an entry that is no hazard. It makes the free distance to it infinite."""
_OPEN_FLOOR = 1e6
"""The free distance (m) with no hazard near. It is finite, so that the safe speed is too."""


class Hazards(NamedTuple):
    """Each robot's hazards, along the last axis of three arrays that broadcast together."""

    offset: Vectors
    """From the robot's reported position to the hazard's, m."""
    contact_distance: Floats
    """The length of the offset at which the two touch, m."""
    uncertainty: Floats
    """Terms 3 and 4: how wrong the offset may be, by the time that the robot stands still, m."""

    @property
    def are_none(self) -> bool:
        """Whether no robot has a hazard near. That is the usual case, and saves much work."""
        return not self.offset.size

    def at(self, rows: Ints) -> Hazards:
        """Return the hazards of some rows."""
        return Hazards(self.offset[rows], self.contact_distance[rows], self.uncertainty[rows])

    def gap(self) -> Floats:
        """Return the least gap (m) that there may be to each hazard, in whatever direction."""
        return np.abs(self.offset) - self.contact_distance - self.uncertainty

    def free_distance(self, heading_uncertainty: Floats | float) -> Floats:
        """Return how far (m) each robot can roll before a hazard could be touching its front.

        The offsets must be in the robot's frame: x ahead, y to the left. "Its front" is the half
        of the disc of contact distance that lies ahead of the axle. Driving forward leads away
        from all that is behind the axle, which is why a robot can leave what it is close to.
        """
        distance = np.abs(self.offset)
        # Term 2: suppose that the robot has turned as far towards each hazard as it may have.
        turned = np.asarray(heading_uncertainty)[..., None]
        bearing = np.maximum(np.abs(np.angle(self.offset)) - turned, 0)

        # A hazard ahead of the axle is nearest to the half disc's round edge.
        to_round_edge = distance - self.contact_distance
        # One behind the axle is nearest to its straight edge, or to an end of that edge.
        behind_axle = -distance * np.cos(bearing)
        beyond_end = np.maximum(distance * np.sin(bearing) - self.contact_distance, 0)
        to_straight_edge = np.hypot(behind_axle, beyond_end)

        to_front = np.where(behind_axle > 0, to_straight_edge, to_round_edge)
        return (to_front - self.uncertainty).min(axis=-1, initial=_OPEN_FLOOR)


class HazardFinder:
    """Makes hazards of peers, the floor plan and lidar returns."""

    def __init__(
        self,
        scenario: Scenario,
        batch: RobotBatch,
        peers: PeerTable,
        scans: Scans,
        braking: BrakingModel,
    ) -> None:
        self._settings, self._floor = scenario.guard, scenario.world.known_floor
        self._batch, self._peers, self._scans = batch, peers, scans
        self._radius = batch.base_setting("radius")[:, None]
        self._peer_contact_distance = self._radius + batch.school_base_setting("radius")
        self._time_to_stand = (braking.reaction_time + braking.time_to_stop_rolling)[:, None]
        self._none = _absent(len(batch), 0)

    def find(self, observation: Observation, within: Floats) -> tuple[Hazards, Floats]:
        """Return the hazards that may be `within` a distance (m), in each robot's own frame.

        Also return the least gap (m) that there may be to each peer, near or not.
        """
        pose, own_error = observation.pose, observation.uncertainty[:, None]
        # A static hazard has no term 3, and its term 4 is only the robot's own error.
        static_uncertainty = own_error if self._settings.enabled else np.array(ABSENT)
        kinds = [self._of_peers(pose, observation.pose_age, own_error)]
        if not self._floor.is_empty:
            kinds += self._of_floor(pose, within, static_uncertainty)
        if self._scans.distance.size:
            # Returns are relative to the robot, so drift in the shared frame does not matter.
            lidar_uncertainty = np.minimum(
                static_uncertainty, observation.local_uncertainty[:, None]
            )
            reach = within[:, None] + self._radius + lidar_uncertainty
            if (self._scans.distance <= reach).any():  # only to save work
                kinds.append(self._of_lidar_returns(pose, lidar_uncertainty))

        gaps = [kind.gap() for kind in kinds]
        peer_gap, is_near = gaps[0], [gap < within[:, None] for gap in gaps]
        if not any(mask.any() for mask in is_near):
            return self._none, peer_gap
        near = _pack(kinds, is_near)
        in_own_frame = near._replace(offset=near.offset * direction(-pose.heading)[:, None])
        return in_own_frame, peer_gap

    # Each of these gives its offsets along the axes of the shared frame.

    def _of_peers(self, pose: Pose, age: Floats, own_error: Floats) -> Hazards:
        settings = self._settings
        if settings.lost_peers == "obstacle":
            # A silent peer is taken to have stopped, so its disc stops growing. This gives up
            # assumption 6, and with it the guarantee.
            age = np.minimum(age, self._peers.timeout)
        # Term 3. A peer with no pose yet has an infinite age, and so could be anywhere.
        peer_travel = self._batch.school_top_speed * (age + self._time_to_stand)
        # Term 4, once for the robot and once for the peer.
        uncertainty = peer_travel + (own_error + self._peers.uncertainty)

        is_hazard = self._batch.is_peer & ~self._peers.dropped
        if not settings.enabled:  # robots may collide, but they still wait for a silent peer
            is_hazard &= age > self._peers.timeout
        offset = self._peers.poses.position - pose.position[:, None]
        return Hazards(
            offset, self._peer_contact_distance, np.where(is_hazard, uncertainty, ABSENT)
        )

    def _of_floor(self, pose: Pose, within: Floats, uncertainty: Floats) -> Iterator[Hazards]:
        """Yield the nearest point of each wall, pillar and piece of a map's outline.

        Each is convex, so the offset to that point changes by no more than the robot moves.
        """
        reach = max(float((within[:, None] + self._radius + uncertainty).max()), 0.0)
        for segments in self._floor.segments_near(pose.position, reach):
            offset = segments.offset_from(pose.position)
            yield Hazards(offset, self._radius + segments.radius, uncertainty)

    def _of_lidar_returns(self, pose: Pose, uncertainty: Floats) -> Hazards:
        seen = np.isfinite(self._scans.distance)
        in_own_frame = np.where(seen, self._scans.distance, 0) * SECTOR_DIRECTIONS
        offset = in_own_frame * direction(pose.heading)[:, None]
        return Hazards(offset, self._radius, np.where(seen, uncertainty, ABSENT))


def _absent(*shape: int) -> Hazards:
    return Hazards(np.zeros(shape, complex), np.zeros(shape), np.full(shape, ABSENT))


def _pack(kinds: Sequence[Hazards], chosen: Sequence[Flags]) -> Hazards:
    """Return the chosen hazards of all kinds in one narrow table, padded with absent ones.

    This only saves time: few hazards are near, and `free_distance` is costly for each.
    """
    counts = [mask.sum(axis=1) for mask in chosen]
    packed = _absent(len(counts[0]), sum(counts[1:], counts[0]).max())
    filled = np.zeros(len(counts[0]), int)  # how many columns of each row are taken
    for kind, mask, count in zip(kinds, chosen, counts, strict=True):
        if not count.any():
            continue
        rows, columns = np.divmod(np.flatnonzero(mask), mask.shape[1])
        first_of_row = count.cumsum() - count
        new_columns = np.arange(len(rows)) + (filled - first_of_row)[rows]
        for table, values in zip(packed, kind, strict=True):
            whole = values if values.shape == mask.shape else np.broadcast_to(values, mask.shape)
            table[rows, new_columns] = whole[rows, columns]
        filled += count
    return packed
