"""Whether a robot believes its own pose. It is the authority on that, and tells its peers."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command
from fish_school.control.sensing.freezing import FreezeDetector
from fish_school.control.sensing.motion_check import MotionCheck, pose_tolerance
from fish_school.control.sensing.reports import Trust
from fish_school.control.sensing.step_check import StepCheck
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Scenario

_FROZEN_TIME = 2.0  # s after which a base that has not answered is not just late
_LATE_STEP = 0.25  # s beyond dt, after which a watchdog or the base itself may have stopped it
_UNCERTAINTY_PER_RESIDUAL = 2.0  # the model may lag behind a robot whose pose has stuck


class OwnPoseCheck:
    """Puts each new pose of the robot's own through the checks that docs/poses.md describes."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, braking: BrakingModel) -> None:
        rows = len(batch)
        self._settings, self._dt = scenario.guard, scenario.dt
        self._start = batch.starts.at(batch.own_cells)
        self._tolerance = pose_tolerance(scenario, batch)
        self._time_to_obey = braking.time_to_obey.min(axis=0)
        self._dead_reckons = batch.base_flag("dead_reckons")
        self._is_corrected = batch.base_flag("pose_correction")
        self._may_freeze = np.array([each.base.source.may_freeze for each in batch.robots])[
            batch.own_index
        ]
        self.motion = MotionCheck(scenario, batch, braking)
        self._steps = StepCheck(self._tolerance)
        self._freezing = FreezeDetector(scenario, batch, braking.reaction_time)

        self.fault: Ints = np.full(rows, NO_HOLD)
        """The State that says why each robot's newest pose was not believed, or NO_HOLD."""
        self.expected_at_start: Flags = self._dead_reckons.copy()
        """Robots that steer by odometry and have not set off yet, so that it must read zero."""
        self.disputed: Flags = np.zeros(rows, bool)
        """Set this for a robot that a peer last saw away from its start pose."""
        self.newest = Pose(np.full(rows, np.nan, complex), np.zeros(rows))
        """The last finite pose that came, believed or not; NaN if none has."""
        self.mismatch = self.motion.residual
        """The residual that stopped a robot. Its position is zero if only its heading did."""
        self._confirmed = ~self._dead_reckons
        """Whether anything but odometry that reads zero says where the robot is."""
        self._latched = np.zeros(rows, bool)
        """Whether the fault lasts until the operator ends it, and not just until a right pose."""
        self._commanded = np.zeros(rows, bool)
        """Whether the base is ours to command. If not, a joystick or a hand may be moving it."""
        self._unjudged = np.ones(rows, bool)
        """Whether the next pose has no earlier one to be compared with."""
        self._arrived_at, self._believed_at, self._moved_at = np.full((3, rows), -np.inf)
        self._resting_place = self._start
        self._checked_at: float | None = None

    def note_sent(self, now: float, command: Command, commanded: Flags) -> None:
        """Take a command that went at `now` (s) to the bases, of which those `commanded` obey."""
        self.motion.note_sent(now, command)
        self._freezing.note_sent(now, command)
        self._commanded[:] = commanded & self._settings.enabled
        if self.expected_at_start.any():
            setting_off = (command.speed != 0) | (command.turn_rate != 0)
            self.expected_at_start &= ~setting_off
            self._confirmed |= setting_off

    def note_zero_sent(self, now: float) -> None:
        """Allow that the bases have been stopped at `now` (s), whatever the last command was."""
        self.note_sent(now, Command.zero(len(self.fault)), self._commanded)

    def believe(
        self, now: float, pose: Pose, stamp: Floats, arrived: Flags, jumped: Flags, origin: Vectors
    ) -> Flags:
        """Return which of the finite poses that have `arrived` at `now` (s) are believed.

        Those that have `jumped` are out of the base's reach. `origin` is the position that a
        robot's pose would go to if its odometry were reset, or NaN if it has another source.
        """
        self._advance(now)
        pose, previous = pose.where(arrived, self._start), self.newest
        self.newest = pose.where(arrived, previous)
        comparable = ~self._unjudged & ~self.expected_at_start
        judged = comparable & self._commanded
        self._freezing.update(now, pose, arrived, previous)
        self._steps.update(pose, stamp, arrived, previous, self.motion.top_rates)
        if not judged.all():
            self._steps.forget(~comparable | (~judged & (self.fault == NO_HOLD)))
        fresh = arrived & ~self._freezing.frozen
        mismatched = fresh & judged & ~self.motion.agrees(pose, fresh)
        self._note_movement(now, pose, arrived)

        # Odometry that is reset goes to its origin at one stroke.
        to_origin = np.abs(pose.position - origin) < self._tolerance[0]
        to_origin &= np.abs(pose.position - previous.position) > self._tolerance[0]
        fault = self._diagnose(now, pose, jumped | self._steps.stepped, mismatched, to_origin)
        self._take_faults(fault, arrived)

        believed = fresh & (self.fault == NO_HOLD)
        self.motion.follow(pose, believed, afresh=~judged)
        self._unjudged &= ~believed
        self._arrived_at[arrived] = self._believed_at[believed] = now
        return believed

    @property
    def trust(self) -> Ints:
        """The Trust that each robot has in its own pose."""
        trust = np.where(self._confirmed, Trust.SOUND.value, Trust.ASSUMED.value)
        return np.where(self.fault == NO_HOLD, trust, Trust.UNSOUND.value)

    @property
    def uncertainty(self) -> Floats:
        """How wrong (m) each position may be: `guard.pose_error`, or more if a residual says so."""
        # A larger residual is a fault, and a localiser's corrections leave one that means nothing.
        largest = np.where(self._is_corrected, 0.0, 2 * self._tolerance[0])
        residual = np.minimum(np.abs(self.motion.residual.position), largest)
        return np.maximum(self._settings.pose_error, _UNCERTAINTY_PER_RESIDUAL * residual)

    def forgive(self) -> Flags:
        """Take the operator's word that the poses are right, and return whose will be believed.

        That does not extend to odometry that was reset in mid-run, which needs `place_at_start`.
        """
        reset_in_mid_run = (self.fault == State.ODOMETRY_RESET) & self._latched
        # A frozen tracker would only freeze again, and it mends itself by moving.
        forgiven = ~np.isin(self.fault, (NO_HOLD, State.POSE_STALE)) & ~reset_in_mid_run
        self._confirmed[:] = True
        self._believe_next(forgiven)
        return forgiven

    def place_at_start(self, robots: Flags) -> None:
        """Take the operator's word that these robots stand on their start poses."""
        self.expected_at_start |= robots
        self._confirmed |= robots
        self._believe_next(robots)

    def resume(self, robots: Flags) -> None:
        """Take these robots to be in mid-run, with odometry that is still right."""
        self.expected_at_start &= ~robots
        self._confirmed |= robots
        self._believe_next(robots)

    def _believe_next(self, robots: Flags) -> None:
        self._unjudged |= robots
        self._latched &= ~robots
        self._freezing.frozen &= ~robots
        self._steps.forget(robots)

    def _advance(self, now: float) -> None:
        elapsed = 0.0 if self._checked_at is None else now - self._checked_at
        self._checked_at = now
        if elapsed > self._dt + _LATE_STEP:
            self.note_zero_sent(now)
        self.motion.advance(now, elapsed)
        # A base that has been silent may well have been deaf too.
        self.motion.allow_standing(now - self._arrived_at > self._settings.pose_timeout)

    def _note_movement(self, now: float, pose: Pose, arrived: Flags) -> None:
        moved = arrived & _differ(pose, self._resting_place, self._tolerance / 4)
        self._resting_place = pose.where(moved, self._resting_place)
        self._moved_at[moved] = now

    def _diagnose(
        self, now: float, pose: Pose, jumped: Flags, mismatched: Flags, to_origin: Flags
    ) -> Ints:
        """Return what is wrong with each pose. If several things are, the last is reported."""
        fault, frozen = np.full(len(self.fault), NO_HOLD), self._freezing.frozen
        if not (jumped | mismatched | frozen | self.expected_at_start).any():  # only to save work
            return fault
        unseen_for = now - self._believed_at
        fault[frozen & (unseen_for > self._settings.pose_timeout)] = State.POSE_STALE.value
        fault[frozen & ~self._may_freeze & (unseen_for > _FROZEN_TIME)] = State.NOT_MOVING.value
        fault[mismatched] = State.MOVED_OTHERWISE.value
        stood = now - self._moved_at > self._time_to_obey
        fault[mismatched & stood] = State.NOT_MOVING.value
        fault[jumped] = State.POSE_JUMPED.value
        reset = to_origin | (self.fault == State.ODOMETRY_RESET.value)
        fault[reset & (jumped | mismatched)] = State.ODOMETRY_RESET.value

        # Until a robot sets off, all that counts is whether its odometry puts it on its start pose.
        waiting = self.expected_at_start
        fault[waiting] = NO_HOLD
        fault[waiting & self.disputed & ~self._confirmed] = State.ODOMETRY_RESET.value
        fault[waiting & _differ(pose, self._start, self._tolerance)] = State.ODOMETRY_NOT_ZERO.value
        return fault

    def _take_faults(self, fault: Ints, arrived: Flags) -> None:
        """Note the faults of the poses that have `arrived`, and latch those that need it."""
        disobeyed = (fault == State.NOT_MOVING.value) | (fault == State.MOVED_OTHERWISE.value)
        # A reset while the robot is stopped is how it is put back on its start pose.
        new_reset = (fault == State.ODOMETRY_RESET.value) & (self.fault != fault)
        reset_in_mid_run = new_reset & self._commanded & ~self.expected_at_start
        # A latched fault stays as it is, unless the robot has now lost its place as well.
        judged = arrived & (~self._latched | reset_in_mid_run)
        self._latched |= judged & (disobeyed | reset_in_mid_run)
        if disobeyed.any():
            position, heading = self.motion.residual
            too_large = Pose(np.where(self.motion.exceeded()[0], position, 0), heading)
            self.mismatch = too_large.where(judged & disobeyed, self.mismatch)
        np.copyto(self.fault, fault, where=judged)


def _differ(first: Pose, second: Pose, tolerance: Floats) -> Flags:
    """Return which poses differ by more than a tolerance (m, and then rad)."""
    apart = np.abs(first.position - second.position) > tolerance[0]
    return apart | (np.abs(wrap(first.heading - second.heading)) > tolerance[1])
