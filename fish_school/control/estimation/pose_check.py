"""Accepting or rejecting each reading of a robot's own pose source, before any correction."""

from enum import IntEnum

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command
from fish_school.control.estimation.anomalies import Anomalies, AnomalyDetector
from fish_school.control.history import CommandHistory
from fish_school.control.sensing.reports import Trust
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Scenario

ZERO = 0.005
"""Odometry that is this near to zero (m) has just been reset."""
HEADING_JUMP = np.radians(30)
"""A heading has jumped if it is this far beyond what can be explained, rad."""
_FROZEN_TIME = 2.0  # s after which a base that has not responded is not just late
_COASTING_TIME = 1.5  # s that a robot may roll on after a stale pose has made it stop
_UNCERTAINTY_PER_RESIDUAL = 2.0  # the model may lag behind a robot whose pose has stuck


class _ClearedBy(IntEnum):
    """What clears a fault. Each value also clears the faults of the lower values."""

    VALID_POSE = 0
    START_ORDER = 1
    ZERO_ORDER = 2


class PoseCheck:
    """Checks each new reading, and latches faults. See docs/concepts/poses.md.

    Poses are in the pose source's own frame.
    """

    def __init__(
        self,
        scenario: Scenario,
        batch: RobotBatch,
        braking: BrakingModel,
        history: CommandHistory,
        start: Pose,
    ) -> None:
        """`start` is what each robot's source reads on its start pose, and so after a reset."""
        rows, dead_reckons = len(batch), batch.base_flag("dead_reckons")
        may_freeze = np.array([robot.base.source.may_freeze for robot in batch.robots])
        self._settings, self._start = scenario.guard, start
        self._zero = np.where(dead_reckons, start.position, np.nan)
        self._may_freeze: Flags = may_freeze[batch.own_index]
        self.anomaly_detector = AnomalyDetector(scenario, batch, braking, history)
        self._start_tolerance = self.anomaly_detector.tolerance
        self._largest_residual = 2 * self.anomaly_detector.tolerance[0]  # a larger one is a fault
        self._top_rates = np.array([*map(batch.base_setting, ("max_speed", "max_turn_rate"))])
        self._max_jump = np.array([[scenario.guard.jump], [HEADING_JUMP]]).repeat(rows, axis=1)

        self.fault: Ints = np.full(rows, NO_HOLD)
        """The State that says why each robot's newest pose was rejected, or NO_HOLD."""
        self._cleared_by = np.full(rows, _ClearedBy.VALID_POSE.value)
        self.uncertainty: Floats = np.full(rows, scenario.guard.pose_error)
        """Each position's error bound (m): `guard.pose_error`, or more for a large residual."""
        self.mismatch = Pose(np.zeros(rows, complex), np.zeros(rows))
        """The residual that stopped a robot. Its position is zero if only the heading failed."""
        self.newest = Pose(np.full(rows, np.nan, complex), np.zeros(rows))
        """The last finite pose that arrived, accepted or not; NaN if none has."""
        self.accepted = start
        """The last pose that was accepted."""
        self._accepted_at = np.full(rows, -np.inf)
        """When that was, s; minus infinity if the next pose is not to be compared with it."""
        self._jumped_at = np.full(rows, np.inf)
        self.running: Flags = np.zeros(rows, bool)
        """The robots that the operator lets move. A joystick or a hand may move the others."""

        self.expected_at_start: Flags = dead_reckons.copy()
        """Dead-reckoning robots that have not set off yet, whose odometry must read zero."""
        self._confirmed = ~dead_reckons
        """Robots whose pose rests on more than odometry that reads zero."""
        self._zeroed: Flags = np.zeros(rows, bool)
        """Robots that have not set off since a zero order."""
        self.disputed: Flags = np.zeros(rows, bool)
        """Robots that a peer last saw away from their start poses. The caller sets this."""

    def note_sent(self, now: float, command: Command, running: Flags) -> None:
        """Record a command that was sent at `now` (s), and which robots are `running`."""
        self.anomaly_detector.note_sent(now, command)
        self.running[:] = running
        if self.expected_at_start.any():
            setting_off = (command.speed != 0) | (command.turn_rate != 0)
            self.expected_at_start &= ~setting_off
            self._confirmed |= setting_off
            self._zeroed &= ~setting_off

    def accept(self, now: float, pose: Pose, stamp: Floats, arrived: Flags) -> Flags:
        """Return which of the finite poses that have `arrived` at `now` (s) are accepted."""
        previous, self.newest = self.newest, pose.where(arrived, self.newest)
        out_of_reach = self._is_out_of_reach(now, pose)
        has_set_off = np.isfinite(self._accepted_at) & ~self.expected_at_start
        checked = has_set_off & self.running & self._settings.enabled
        anomalies = self.anomaly_detector.find(now, pose, stamp, arrived, previous, checked)
        jumped = out_of_reach | anomalies.stepped
        tolerance = self.anomaly_detector.tolerance[0]
        leapt = np.abs(pose.position - previous.position) > tolerance

        warning_signs = [*anomalies, jumped, leapt, self.expected_at_start, self.fault != NO_HOLD]
        if np.array(warning_signs).any():  # only to save work
            # Odometry that is reset leaps to its origin. The robot may roll on a little.
            reset_radius = np.where(jumped | anomalies.mismatched, tolerance, ZERO)
            reset = has_set_off & leapt & (np.abs(pose.position - self._zero) < reset_radius)
            self._record_faults(self._diagnose(now, pose, anomalies, jumped, reset), arrived)
            jumped_at = np.where(out_of_reach, np.minimum(self._jumped_at, now), np.inf)
            np.copyto(self._jumped_at, jumped_at, where=arrived)

        accepted = arrived & ~anomalies.frozen & (self.fault == NO_HOLD)
        self.anomaly_detector.follow(pose, accepted, checked)
        self.accepted, self._accepted_at[accepted] = pose.where(accepted, self.accepted), now
        residual = np.abs(self.anomaly_detector.motion.residual.position)
        from_residual = _UNCERTAINTY_PER_RESIDUAL * np.minimum(residual, self._largest_residual)
        self.uncertainty = np.maximum(self._settings.pose_error, from_residual)
        return accepted

    @property
    def trust(self) -> Ints:
        """The Trust that each robot has in its own pose."""
        trust = np.where(self._confirmed, Trust.SOUND.value, Trust.ASSUMED.value)
        return np.where(self.fault == NO_HOLD, trust, Trust.UNSOUND.value)

    @property
    def is_located(self) -> Flags:
        """Which robots have a valid pose, and are not merely assumed to be on their start poses."""
        return (self.fault == NO_HOLD) & (self._zeroed | ~self.expected_at_start)

    @property
    def start_offset(self) -> Pose:
        """Each accepted pose, relative to the reading that is expected on the start pose."""
        return self.accepted.seen_from(self._start)

    def clear_faults(self) -> Flags:
        """Apply a start order. Return the robots whose faults it clears."""
        # A frozen tracker would only freeze again. That fault clears itself once the pose moves.
        cleared = ~np.isin(self.fault, (NO_HOLD, State.POSE_STALE))
        cleared &= self._cleared_by < _ClearedBy.ZERO_ORDER
        self.expected_at_start |= cleared & (self.fault == State.ODOMETRY_RESET)
        self._confirmed |= ~self.disputed
        self._accept_next(cleared)
        return cleared

    def place_at_start(self, robots: Flags) -> None:
        """Apply a zero order: these robots stand on their start poses."""
        self._start = self.newest.where(robots, self._start)
        self.expected_at_start |= robots
        self._zeroed |= robots
        self._confirmed |= robots
        self._accept_next(robots)

    def allow_for_late_commands(self) -> None:
        """Widen the start tolerance after a simulator reset, for commands still in transit."""
        self._start_tolerance = (
            self.anomaly_detector.tolerance + self._top_rates * self._settings.latency
        )

    def rely_on_scans(self, robots: Flags) -> None:
        """Allow these robots' odometry any value, since scan matching locates them."""
        self._zero[robots], self._max_jump[:, robots] = np.nan, np.inf
        self.resume(robots & self.expected_at_start, self._start)

    def resume(self, robots: Flags, start: Pose) -> None:
        """Treat these robots as in mid-run, with odometry that reads `start` on the start pose."""
        self._start = start.where(robots, self._start)
        self.expected_at_start &= ~robots
        self._confirmed |= robots
        self._accept_next(robots)

    def _accept_next(self, robots: Flags) -> None:
        self._accepted_at[robots], self._jumped_at[robots] = -np.inf, np.inf
        self._cleared_by[robots] = _ClearedBy.VALID_POSE.value
        self.anomaly_detector.forget(robots)

    def _is_out_of_reach(self, now: float, pose: Pose) -> Flags:
        """Return which poses a base cannot have driven to, at its top speed."""
        last = self.accepted
        change = np.abs([pose.position - last.position, wrap(pose.heading - last.heading)])
        if not (change > self._max_jump).any():  # only to save work
            return np.zeros(len(self.fault), bool)
        # The reach stops growing after a jump, or a wrong pose would come within it by waiting.
        age = np.minimum(self._jumped_at, now) - self._accepted_at
        driven_for = np.minimum(age, self._settings.pose_timeout + _COASTING_TIME)
        reach = self._max_jump + self._top_rates * (driven_for + self._settings.latency)
        return (change > reach).any(axis=0) & np.isfinite(self._accepted_at)

    def _diagnose(
        self, now: float, pose: Pose, anomalies: Anomalies, jumped: Flags, reset: Flags
    ) -> Ints:
        """Return each pose's fault, or NO_HOLD. If several apply, the last one here is reported."""
        fault, waiting = np.full(len(self.fault), NO_HOLD), self.expected_at_start
        frozen_for = np.where(anomalies.frozen, now - self._accepted_at, 0)
        fault[frozen_for > self._settings.pose_timeout] = State.POSE_STALE.value
        fault[(frozen_for > _FROZEN_TIME) & ~self._may_freeze] = State.NOT_MOVING.value
        fault[anomalies.mismatched] = State.MOVED_OTHERWISE.value
        fault[anomalies.stalled] = State.NOT_MOVING.value
        fault[jumped] = State.POSE_JUMPED.value
        fault[reset] = State.ODOMETRY_RESET.value

        # Until a robot sets off, all that counts is whether its odometry puts it on its start pose.
        off = [pose.position - self._start.position, wrap(pose.heading - self._start.heading)]
        elsewhere = (np.abs(off) > self._start_tolerance).any(axis=0)
        fault[waiting] = NO_HOLD
        fault[waiting & self.disputed & ~self._confirmed] = State.ODOMETRY_RESET.value
        fault[waiting & elsewhere] = State.ODOMETRY_NOT_ZERO.value
        return fault

    def _record_faults(self, fault: Ints, arrived: Flags) -> None:
        """Record the faults of the poses that have `arrived`, and what will clear each."""
        is_latched = self._cleared_by > _ClearedBy.VALID_POSE.value
        reset = arrived & (fault == State.ODOMETRY_RESET.value) & ~self.expected_at_start
        # A latched fault stays as it is, unless the odometry has now been reset as well.
        changes = arrived & (~is_latched | reset)
        np.copyto(self.fault, fault, where=changes)
        disobeyed = (fault == State.NOT_MOVING.value) | (fault == State.MOVED_OTHERWISE.value)
        disobeyed &= changes
        if not (disobeyed | reset).any():
            return
        self._cleared_by[disobeyed | reset] = _ClearedBy.START_ORDER.value
        # Resetting a healthy robot while it is stopped is how it is put back on its start pose.
        self._cleared_by[reset & (self.running | is_latched)] = _ClearedBy.ZERO_ORDER.value
        position, heading = self.anomaly_detector.motion.residual
        too_large = Pose(np.where(self.anomaly_detector.motion.exceeded()[0], position, 0), heading)
        self.mismatch = too_large.where(disobeyed, self.mismatch)
