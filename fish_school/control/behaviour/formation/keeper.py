"""Keeping a formation: the layer that steers in place of the rule, while there is room for it.

Each robot lays the shape on the middle of the school. It drives with the velocity of the whole,
plus a pull towards its own slot. docs/concepts/navigation.md has the method.
"""

from importlib import import_module

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.formation.jam import JamBreaker
from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.pilot import Pilot
from fish_school.control.behaviour.goals import GoalTracker
from fish_school.control.behaviour.motion import without_slight_turns
from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.control.braking import ALL_ROWS
from fish_school.floor.reachability import grid_of
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors, mean_where
from fish_school.maths.geometry import Pose, unit, wrap
from fish_school.scenario.model import Scenario

_GAIN = 2.0  # cruise speeds for each least spacing of error
_SLOWEST_PACE = 0.3  # of the cruise speed, at which a school goes on while it forms or turns
_SPARE_SPEED = 0.1  # share of the slowest robot's top speed that is always left for the pull
_SLIGHT_TURN = 0.1  # rad, which is not worth a quark's stop
_FACING = 0.1  # rad
_DISPLACED = 1.75  # times the tolerances, from where a robot at rest corrects its pose

# In least spacings.
_SLACK = 0.04  # of error, which on the move is taken for noise and delay
_PLACED = 0.07
_ASTRAY = 0.5


def prepare(scenario: Scenario) -> None:
    """Do what a first FormationKeeper needs, and what takes longer than a control step."""
    if not scenario.has_shape:
        return
    import_module("scipy.optimize")
    import_module("scipy.sparse.csgraph")
    grid_of(scenario.world.known_floor, scenario.least_clearance)


class FormationKeeper:
    """Plans once an UPDATE_PERIOD, and steers by that plan in each of a robot's cycles."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, goals: GoalTracker) -> None:
        prepare(scenario)
        self._batch, self._spacing, motion = batch, scenario.least_slot_spacing, scenario.motion
        self.pilot = Pilot(scenario, batch, goals)
        self._jams = JamBreaker(len(batch))
        longest_cycle = 2 * motion.decision_period + scenario.guard.latency
        self._gain = min(_GAIN * motion.speed / self._spacing, 1 / longest_cycle)
        """The pull for each metre of error, 1/s. It never overshoots within a cycle."""
        self._tolerance = np.maximum(
            max(_PLACED * self._spacing, scenario.guard.pose_error),
            2 * batch.base_setting("min_speed") / self._gain,
        )
        self._facing = max(_FACING, np.radians(motion.turn_tolerance_deg))
        self._members = ~batch.is_peer
        self._astray_for = np.zeros(batch.is_peer.shape)
        self._left_behind = np.zeros_like(batch.is_peer)
        self.placed: Flags = np.zeros(len(batch), bool)
        """The robots that stand on their slots at the goal."""
        self.resting: Flags = np.zeros(len(batch), bool)
        """Those of them that face ahead, in a school that is in shape."""

    @property
    def in_shape(self) -> Flags:
        """The robots that steer for a slot, and not by their rule."""
        return self.pilot.in_shape & ~self._jams.loose

    @property
    def heading(self) -> Floats:
        """Of each robot's shape, rad."""
        return self.pilot.slots.heading

    def update(self, poses: Pose, on_floor: Flags, stood_for: Floats, may_move: Flags) -> None:
        """Take each robot's table of poses, the peers that count, and how long (s) each stood."""
        self._members = members = ~self._batch.is_peer | (on_floor & ~self._left_behind)
        middle = mean_where(poses.position, members)
        offset = np.where(members, poses.position - middle[:, None], 0)
        in_shape = self.pilot.in_shape
        under_way = in_shape | (self.pilot.slots.error < _ASTRAY * self._spacing)
        school = Layout(members, members.sum(axis=1), middle, offset, in_shape, under_way, may_move)
        self.pilot.update(school, poses)
        self._jams.update(middle, may_move & self.pilot.in_shape & (self.pilot.travel != 0))

        error, own = np.abs(self._errors(ALL_ROWS, poses.position)), self._batch.own_cells
        self._leave_the_stuck(error, stood_for, may_move)
        self._come_to_rest(error[own], poses.heading[own])

    def steer(self, rows: Ints, heading: Floats, positions: Vectors) -> Vectors:
        """Return the velocity (m/s) of `rows`, given their headings and tables of positions."""
        error, travel = self._errors(rows, positions), self.pilot.travel[rows]
        slack = _SLACK * self._spacing * np.abs(travel)[:, None]
        error = unit(error) * np.maximum(np.abs(error) - slack, 0)
        top_speed = np.where(self._members[rows], self._batch.school_top_speed, np.inf).min(axis=1)
        cruise_speed = np.minimum(self._batch.motion.speed, (1 - _SPARE_SPEED) * top_speed)

        # The whole slows down as far as the robot with the longest way to its slot needs.
        strongest = self._gain * np.abs(error).max(axis=1)
        common = travel * np.clip(top_speed - strongest, _SLOWEST_PACE * cruise_speed, cruise_speed)
        # All pulls shrink alike, so that the robots reach their slots together, and do not meet.
        spare = top_speed - np.abs(common)
        own_error = error[np.arange(len(rows)), self._batch.own_index[rows]]
        velocity = common + self._gain * own_error * spare / np.maximum(strongest, spare)

        if self._batch.motion.mode == "quark":
            velocity = without_slight_turns(velocity, heading, _SLIGHT_TURN)
        return np.where(self.placed[rows], 0, velocity)

    def _errors(self, rows: Ints | slice, positions: Vectors) -> Vectors:
        """Return the offset (m) from each member to its slot."""
        members = self._members[rows]
        middle = mean_where(positions, members) + self.pilot.sidestep[rows]
        return np.where(members, middle[:, None] + self.pilot.slots.offsets[rows] - positions, 0)

    def _leave_the_stuck(self, error: Floats, stood_for: Floats, may_move: Flags) -> None:
        """Go on without a peer that has long stood away from its slot, until it moves again."""
        astray = (error > _ASTRAY * self._spacing) & self.pilot.in_shape[:, None]
        self._astray_for = np.where(astray, self._astray_for + UPDATE_PERIOD * may_move[:, None], 0)
        self._left_behind |= self._astray_for >= self._batch.motion.parked_after
        self._left_behind &= stood_for >= self._batch.motion.parked_after

    def _come_to_rest(self, error: Floats, heading: Floats) -> None:
        # A school that has stalled at the goal rests as it is.
        near_enough = self._tolerance * np.where(self.placed, _DISPLACED, 1)
        self.placed = self.pilot.there & ((error < near_enough) | self.pilot.stalled)
        straight_enough = self._facing * np.where(self.resting, _DISPLACED, 1)
        faces_ahead = np.abs(wrap(heading - self.heading)) < straight_enough
        has_formed = (self.pilot.slots.error < _DISPLACED * self._tolerance) | self.pilot.stalled
        self.resting = self.placed & faces_ahead & has_formed
