"""Whether a robot believes the newest reading of its pose source, before any correction."""

from enum import IntEnum

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command
from fish_school.control.estimation.symptoms import SymptomFinder, Symptoms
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
_FROZEN_TIME = 2.0  # s after which a base that has not answered is not just late
_COASTING_TIME = 1.5  # s that a robot may roll on after a stale pose has made it stop
_UNCERTAINTY_PER_RESIDUAL = 2.0  # the model may lag behind a robot whose pose has stuck


class _Until(IntEnum):
    """What ends a fault. Each will also do for those above it."""

    POSE_IS_RIGHT = 0
    START_ORDER = 1
    ZERO_ORDER = 2


class PoseCheck:
    """Judges each new reading, as docs/poses.md describes. Poses are in the source's own frame."""

    def __init__(
        self,
        scenario: Scenario,
        batch: RobotBatch,
        braking: BrakingModel,
        history: CommandHistory,
        start: Pose,
    ) -> None:
        """Take what each robot's source reads on its `start` pose, and so after a reset."""
        rows, dead_reckons = len(batch), batch.base_flag("dead_reckons")
        may_freeze = np.array([robot.base.source.may_freeze for robot in batch.robots])
        self._settings, self._start = scenario.guard, start
        self._zero = np.where(dead_reckons, start.position, np.nan)
        self._may_freeze: Flags = may_freeze[batch.own_index]
        self.symptoms = SymptomFinder(scenario, batch, braking, history)
        self._start_tolerance = self.symptoms.tolerance
        self._largest_residual = 2 * self.symptoms.tolerance[0]  # a larger one is a fault
        self._top_rates = np.array([*map(batch.base_setting, ("max_speed", "max_turn_rate"))])
        self._max_jump = np.array([[scenario.guard.jump], [HEADING_JUMP]]).repeat(rows, axis=1)

        self.fault: Ints = np.full(rows, NO_HOLD)
        """The State that says why each robot's newest pose was not believed, or NO_HOLD."""
        self._until = np.full(rows, _Until.POSE_IS_RIGHT.value)
        self.uncertainty: Floats = np.full(rows, scenario.guard.pose_error)
        """How wrong (m) each position may be: `guard.pose_error`, or more if a residual says so."""
        self.mismatch = Pose(np.zeros(rows, complex), np.zeros(rows))
        """The residual that stopped a robot. Its position is zero if only its heading did."""
        self.newest = Pose(np.full(rows, np.nan, complex), np.zeros(rows))
        """The last finite pose that came, believed or not; NaN if none has."""
        self.believed = start
        """The last pose that was believed."""
        self._believed_at = np.full(rows, -np.inf)
        """Minus infinity if the next pose has no earlier one to be compared with."""
        self._jumped_at = np.full(rows, np.inf)
        self.running: Flags = np.zeros(rows, bool)
        """Whether the operator lets it move. If not, a joystick or a hand may be moving it."""

        self.expected_at_start: Flags = dead_reckons.copy()
        """Robots that steer by odometry and have not set off yet, so that it must read zero."""
        self._confirmed = ~dead_reckons
        """Whether anything but odometry that reads zero says where the robot is."""
        self._zeroed: Flags = np.zeros(rows, bool)
        """Robots that have not set off since a zero order."""
        self.disputed: Flags = np.zeros(rows, bool)
        """Set this for a robot that a peer last saw away from its start pose."""

    def note_sent(self, now: float, command: Command, running: Flags) -> None:
        """Take a command that went to the bases at `now` (s), and which robots are `running`."""
        self.symptoms.note_sent(now, command)
        self.running[:] = running
        if self.expected_at_start.any():
            setting_off = (command.speed != 0) | (command.turn_rate != 0)
            self.expected_at_start &= ~setting_off
            self._confirmed |= setting_off
            self._zeroed &= ~setting_off

    def believe(self, now: float, pose: Pose, stamp: Floats, arrived: Flags) -> Flags:
        """Return which of the finite poses that have `arrived` at `now` (s) are believed."""
        previous, self.newest = self.newest, pose.where(arrived, self.newest)
        out_of_reach = self._is_out_of_reach(now, pose)
        under_way = np.isfinite(self._believed_at) & ~self.expected_at_start
        judged = under_way & self.running & self._settings.enabled
        symptoms = self.symptoms.find(now, pose, stamp, arrived, previous, judged)
        jumped = out_of_reach | symptoms.stepped
        tolerance = self.symptoms.tolerance[0]
        leapt = np.abs(pose.position - previous.position) > tolerance

        doubts = [*symptoms, jumped, leapt, self.expected_at_start, self.fault != NO_HOLD]
        if np.array(doubts).any():  # only to save work
            # Odometry that is reset leaps to its origin. The robot may roll on a little.
            nearness = np.where(jumped | symptoms.mismatched, tolerance, ZERO)
            reset = under_way & leapt & (np.abs(pose.position - self._zero) < nearness)
            self._take_faults(self._diagnose(now, pose, symptoms, jumped, reset), arrived)
            jumped_at = np.where(out_of_reach, np.minimum(self._jumped_at, now), np.inf)
            np.copyto(self._jumped_at, jumped_at, where=arrived)

        believed = arrived & ~symptoms.frozen & (self.fault == NO_HOLD)
        self.symptoms.follow(pose, believed, judged)
        self.believed, self._believed_at[believed] = pose.where(believed, self.believed), now
        residual = np.abs(self.symptoms.motion.residual.position)
        explained = _UNCERTAINTY_PER_RESIDUAL * np.minimum(residual, self._largest_residual)
        self.uncertainty = np.maximum(self._settings.pose_error, explained)
        return believed

    @property
    def trust(self) -> Ints:
        """The Trust that each robot has in its own pose."""
        trust = np.where(self._confirmed, Trust.SOUND.value, Trust.ASSUMED.value)
        return np.where(self.fault == NO_HOLD, trust, Trust.UNSOUND.value)

    @property
    def is_located(self) -> Flags:
        """Which robots have a sound pose, and are not merely assumed to be on their marks."""
        return (self.fault == NO_HOLD) & (self._zeroed | ~self.expected_at_start)

    @property
    def start_offset(self) -> Pose:
        """How far each believed pose is from what it should be on the start pose."""
        return self.believed.seen_from(self._start)

    def clear_faults(self) -> Flags:
        """Take a start order, and return the robots whose next pose will be believed for it."""
        # A frozen tracker would only freeze again, and it mends itself by moving.
        cleared = ~np.isin(self.fault, (NO_HOLD, State.POSE_STALE))
        cleared &= self._until < _Until.ZERO_ORDER
        self.expected_at_start |= cleared & (self.fault == State.ODOMETRY_RESET)
        self._confirmed |= ~self.disputed
        self._believe_next(cleared)
        return cleared

    def place_at_start(self, robots: Flags) -> None:
        """Take a zero order: the operator's word that these robots stand on their start poses."""
        self._start = self.newest.where(robots, self._start)
        self.expected_at_start |= robots
        self._zeroed |= robots
        self._confirmed |= robots
        self._believe_next(robots)

    def allow_for_late_commands(self) -> None:
        """Say that the simulator was reset. Its bases still obey what was on its way to them."""
        self._start_tolerance = self.symptoms.tolerance + self._top_rates * self._settings.latency

    def rely_on_scans(self, robots: Flags) -> None:
        """Let the odometry of these robots read anything: their scans say where they are."""
        self._zero[robots], self._max_jump[:, robots] = np.nan, np.inf
        self.resume(robots & self.expected_at_start, self._start)

    def resume(self, robots: Flags, start: Pose) -> None:
        """Take these robots to be in mid-run, with odometry that would read `start` on the mark."""
        self._start = start.where(robots, self._start)
        self.expected_at_start &= ~robots
        self._confirmed |= robots
        self._believe_next(robots)

    def _believe_next(self, robots: Flags) -> None:
        self._believed_at[robots], self._jumped_at[robots] = -np.inf, np.inf
        self._until[robots] = _Until.POSE_IS_RIGHT.value
        self.symptoms.forget(robots)

    def _is_out_of_reach(self, now: float, pose: Pose) -> Flags:
        """Return which poses a base cannot have driven to, at its top speed."""
        last = self.believed
        change = np.abs([pose.position - last.position, wrap(pose.heading - last.heading)])
        if not (change > self._max_jump).any():  # only to save work
            return np.zeros(len(self.fault), bool)
        # The reach stops growing after a jump, or a wrong pose would come within it by waiting.
        age = np.minimum(self._jumped_at, now) - self._believed_at
        driven_for = np.minimum(age, self._settings.pose_timeout + _COASTING_TIME)
        reach = self._max_jump + self._top_rates * (driven_for + self._settings.latency)
        return (change > reach).any(axis=0) & np.isfinite(self._believed_at)

    def _diagnose(
        self, now: float, pose: Pose, symptoms: Symptoms, jumped: Flags, reset: Flags
    ) -> Ints:
        """Return what is wrong with each pose. If several things are, the last is reported."""
        fault, waiting = np.full(len(self.fault), NO_HOLD), self.expected_at_start
        frozen_for = np.where(symptoms.frozen, now - self._believed_at, 0)
        fault[frozen_for > self._settings.pose_timeout] = State.POSE_STALE.value
        fault[(frozen_for > _FROZEN_TIME) & ~self._may_freeze] = State.NOT_MOVING.value
        fault[symptoms.mismatched] = State.MOVED_OTHERWISE.value
        fault[symptoms.stalled] = State.NOT_MOVING.value
        fault[jumped] = State.POSE_JUMPED.value
        fault[reset] = State.ODOMETRY_RESET.value

        # Until a robot sets off, all that counts is whether its odometry puts it on its start pose.
        off = [pose.position - self._start.position, wrap(pose.heading - self._start.heading)]
        elsewhere = (np.abs(off) > self._start_tolerance).any(axis=0)
        fault[waiting] = NO_HOLD
        fault[waiting & self.disputed & ~self._confirmed] = State.ODOMETRY_RESET.value
        fault[waiting & elsewhere] = State.ODOMETRY_NOT_ZERO.value
        return fault

    def _take_faults(self, fault: Ints, arrived: Flags) -> None:
        """Note the faults of the poses that have `arrived`, and what it will take to end them."""
        is_latched = self._until > _Until.POSE_IS_RIGHT.value
        reset = arrived & (fault == State.ODOMETRY_RESET.value) & ~self.expected_at_start
        # A latched fault stays as it is, unless the robot has now lost its place as well.
        changes = arrived & (~is_latched | reset)
        np.copyto(self.fault, fault, where=changes)
        disobeyed = (fault == State.NOT_MOVING.value) | (fault == State.MOVED_OTHERWISE.value)
        disobeyed &= changes
        if not (disobeyed | reset).any():
            return
        self._until[disobeyed | reset] = _Until.START_ORDER.value
        # Resetting a healthy robot while it is stopped is how it is put back on its start pose.
        self._until[reset & (self.running | is_latched)] = _Until.ZERO_ORDER.value
        position, heading = self.symptoms.motion.residual
        too_large = Pose(np.where(self.symptoms.motion.exceeded()[0], position, 0), heading)
        self.mismatch = too_large.where(disobeyed, self.mismatch)
