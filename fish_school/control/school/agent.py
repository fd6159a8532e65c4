"""A robot's node without ROS: its controller, and its part in the school's protocol."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.common.pose_report import PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.estimation.corrections import Correction
from fish_school.control.school.acknowledgements import Acknowledgements
from fish_school.control.school.assignment import Assignment
from fish_school.control.school.checkpoint import PoseCheckpoint, RecordCheckpoint, is_quick
from fish_school.control.school.exchange import PoseExchange
from fish_school.control.school.gossip import Gossip, RecordMessage
from fish_school.control.school.membership import Membership
from fish_school.control.school.orders import (
    DROP,
    GOTO,
    LOCATE,
    SHAPE,
    START,
    ZERO,
    Order,
    pose_from_text,
)
from fish_school.control.school.permission import MotionPermission
from fish_school.control.school.record import SchoolRecord
from fish_school.control.school.restarts import RestartCheck
from fish_school.control.sensing.reports import REPORT_TIMEOUT, Trust
from fish_school.control.sensing.scans import Scan
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import odometry_origins
from fish_school.scenario.world import MAX_COORDINATE

MISMATCH_REMEDY = "restart the one that is wrong, with the same scenario, map and parameters"
_NO_LIDAR_YET = "it uses no lidar yet; try again once it has found one, and is not `unready`"


class Log(Protocol):
    """The logger that an agent writes to."""

    def info(self, message: str) -> object:
        """Log a message that needs no action."""

    def warning(self, message: str) -> object:
        """Log that something was refused."""


class Inputs(NamedTuple):
    """The messages that have arrived since the last control step."""

    readings: Pose
    """The reading of each robot's pose source, in that source's own frame."""
    arrived: Flags
    own_stamps: Floats
    reports: Mapping[str, PoseReport]
    scans: Mapping[int, Scan]
    """The newest scans, by row."""
    corrections: Mapping[int, Correction]
    """The newest corrections, by the robot's index in the school."""


class Agent:
    """Runs the controller and the protocol for `names`: one robot, or several in one process.

    Call `step` and `due_reports` in each control period, and `due_record` several times a second.
    """

    def __init__(
        self,
        scenario: Scenario,
        names: Sequence[str],
        time: float,
        log: Log,
        poses: Mapping[str, PoseCheckpoint],
        record: RecordCheckpoint | None,
    ) -> None:
        """`poses` and `record` are the checkpoints that an earlier controller has left."""
        self._scenario = self._initial_scenario = scenario
        self._names, self.school, self._log, self._began_at = names, scenario.names, log, time
        self.batch = RobotBatch(scenario, [self.school.index(name) for name in names])
        self.robots = [self.batch.robots[index] for index in self.batch.own_index]
        """The robot of each row."""
        self.record = SchoolRecord(names[0], self.school)
        self.gossip = Gossip(scenario, names, self.record, log.info)
        self.permission = MotionPermission(scenario, names, self.record)
        self.membership = Membership(scenario, self.record)
        self.acknowledgements = Acknowledgements()
        if record and (message := record.still_valid(time, self.permission.autostart)):
            self.gossip.merge(message)
        self.lidars: Flags = np.zeros(len(names), bool)
        """The rows that are known to have a lidar."""
        had_lidars = record.lidars if record else []
        self._had_lidars = {
            name: row
            for row, name in enumerate(names)
            if name in had_lidars and self.robots[row].base.detect_lidar
        }
        """The rows that had a lidar before a restart, until it is clear if that run goes on."""
        self._is_quick_restart = bool(record and is_quick(record, time))
        self.is_halted: Flags = np.ones(len(names), bool)
        """The rows that the last step kept from driving, whatever their poses."""
        self.stepped_at: float | None = None
        self._begin(poses)

    @property
    def now(self) -> float:
        """The time (s) of the last step."""
        return self.stepped_at or 0.0

    @property
    def mismatch(self) -> str:
        """How a peer's safety settings differ from ours; empty if none do."""
        problems, off_floor = self.gossip.mismatches.items(), self.membership.off_floor
        return next((problem for name, problem in problems if name not in off_floor), "")

    def note_simulated(self) -> None:
        """Record that one of our simulators moves the robots."""
        self.batch.note_simulated()
        self.controller.estimator.note_sources()

    def note_lidar(self, row: int) -> None:
        """Record that a robot has a lidar. Call this once it is known whether it is simulated."""
        self.lidars[row] = self._new_lidars[row] = True

    def retune(self, scenario: Scenario) -> None:
        """Steer by this scenario's rule and cruise speed from the next cycle on."""
        self._scenario, self.batch.motion = scenario, scenario.motion
        self.controller.planner.rule_follower.rule = scenario.rule

    def awaits_peers(self, row: int, time: float) -> bool:
        """Return whether a restarted robot must still wait for its peers' reports and records."""
        return self.restarts.has_checkpoint(row) and self._is_discovering_peers(time)

    def step(self, now: float, time: float, inputs: Inputs, unready: Flags) -> Command:
        """Process the `inputs`, and return the commands to send. `unready` rows get zero."""
        if self.stepped_at is not None and now < self.stepped_at:
            self._start_new_run(time)
        # These inputs arrived after the last step, so it is safe to count their age from then. At
        # the first step their age is unknown, so the queued poses are discarded.
        since, self.stepped_at = self.stepped_at, now
        if inputs.reports:
            self._exchange.receive(now, since, inputs.reports)
            for name, report in inputs.reports.items():
                self.gossip.note_digest(name, report.digest)
        if self._had_lidars:
            self._recall_lidars()
        if since is not None:
            self._sense(now, since, time, inputs)
        for index, correction in inputs.corrections.items():
            self._correct(now, index, correction)
        self.membership.update(time, now, self.controller.peers)
        self.assignment.follow()
        self._check_inherited_start()
        stopped = bool(self.permission.refusal(time))
        self.is_halted = unready | (stopped or bool(self.mismatch))
        return self.controller.step(now, stopped, self.is_halted)

    def due_reports(self, time: float, step_time: float) -> list[PoseReport]:
        """Return the pose reports to send, after a step that has taken `step_time` (s)."""
        return self._exchange.due(self.now, step_time, time - self._began_at, self.gossip.digest)

    def due_record(self, time: float) -> RecordMessage | None:
        """Return the school record, if it is due to be sent."""
        passed, self.gossip.waypoints_passed = self.gossip.waypoints_passed, 0
        self.assignment.share_progress(time, passed)
        return self.gossip.message if self.gossip.is_due(time, self._listeners()) else None

    def running_controllers(self) -> set[str]:
        """Return the robots whose controllers have reported recently."""
        return set(self._exchange.current(self.now))

    def obey(self, time: float, order: Order) -> bool:
        """Process an order. Return whether it is new, and so may change what the robots do."""
        left_out = [name for name in self._names if not order.is_for(name)]
        if len(left_out) == len(self._names):
            return False
        # A late repeat of a start must not undo a stop. A repeated stop can do no harm.
        answer = None if order.halts else self.acknowledgements.answer_to(order.id)
        if is_new := answer is None and not left_out:
            answer = self._carry_out(time, order)
        if answer is None:
            answer = f"it leaves out {left_out[0]}, which shares this process"
        self.acknowledgements.note(time, order.id, answer)
        return is_new

    def locate(self, name: str, position: complex, heading: float) -> str:
        """Give one of these robots an initial pose (m and rad, shared frame), or return why not."""
        row, estimator = self._names.index(name), self.controller.estimator
        if not estimator.localiser.serves[row]:
            base, is_simulated = self.robots[row].base, self.batch.is_simulated
            would_match = base.detect_lidar and self._scenario.would_match_scans(base, is_simulated)
            refusal = _NO_LIDAR_YET if would_match else "it is not located by its lidar"
        elif not np.abs([position, heading]).max() <= MAX_COORDINATE:
            refusal = "a pose must be three finite numbers, as in `locate tb1 2 -1.5 90`"
        elif self._scenario.world.known_floor.is_outside(np.array(position)):
            refusal = "the pose lies in a wall, or off the known floor"
        elif not estimator.accepts_initial_pose[row]:
            refusal = "it is under way, and its pose is sound; `fish-school stop` first"
        else:
            estimator.localiser.place(np.array([row]), Pose(np.array(position), np.array(heading)))
            self.restarts.mark_placed(np.arange(len(self._names)) == row)
            return ""
        self._log.warning(f"ignored a pose for {name}: {refusal}")
        return refusal

    def record_checkpoint(self, time: float, ended: bool) -> RecordCheckpoint:
        """Return the checkpoint of the school record, for the next controller."""
        lidars = sorted({*compress(self._names, self.lidars), *self._had_lidars})
        return RecordCheckpoint(str(self.gossip.message), lidars, ended, time)

    def _begin(self, poses: Mapping[str, PoseCheckpoint]) -> None:
        scenario, batch = self._scenario, self.batch
        self.controller = controller = Controller(scenario, batch, odometry_origins(batch.robots))
        self.restarts = RestartCheck(scenario, batch, controller, poses, self._log.info)
        self.assignment = Assignment(
            self._initial_scenario, self._names, self.record, controller, self._log.warning
        )
        self._exchange = PoseExchange(batch, controller)
        self._new_lidars = self.lidars.copy()
        self._silent_at = np.zeros(len(self.school))
        self.stepped_at = None

    def _start_new_run(self, time: float) -> None:
        """Begin a new run, since the simulator was reset."""
        self.assignment.cancel(time)
        self._begin({})
        self.controller.estimator.check.allow_for_late_commands()

    def _sense(self, now: float, since: float, time: float, inputs: Inputs) -> None:
        controller, unsettled = self.controller, self.restarts.unsettled
        for row, scan in inputs.scans.items():
            if not (unsettled[row] or self._new_lidars[row]):
                controller.receive_scans(now, np.array([row]), scan, since)
        controller.receive_poses(now, inputs.readings, inputs.arrived, since, inputs.own_stamps)
        if self.restarts.is_needed:
            self.restarts.update(
                time, self._exchange.current(now), self._is_discovering_peers(time)
            )
        if (ready := self._new_lidars & ~unsettled).any():
            controller.use_lidars(ready)
            self._new_lidars &= ~ready

    def _check_inherited_start(self) -> None:
        """Let a robot join a run that it finds under way only if it has kept its pose."""
        if run := self.gossip.inherited_run:
            # In mid-run, zero odometry is as likely to mean a reboot as the start pose.
            is_assumed = (self.controller.estimator.trust == Trust.ASSUMED.value).any()
            self.permission.unconfirmed_start = (
                run if is_assumed or self.restarts.any_placed else None
            )

    def _recall_lidars(self) -> None:
        """Expect the same lidars after a restart, so that a robot with a dead one stays held."""
        if self._is_quick_restart or self.gossip.inherited_run:
            for row in self._had_lidars.values():
                self.note_lidar(row)
        elif self.is_halted.all():
            return
        self._had_lidars = {}

    def _correct(self, now: float, index: int, correction: Correction) -> None:
        position, heading, outdated = correction
        origin, peers = Pose(np.array([position]), np.array([heading])), self.controller.peers
        if (rows := np.flatnonzero(self.batch.own_index == index)).size:
            self.controller.estimator.corrections.receive(rows, origin, outdated)
        elif np.isfinite(origin).all() and (peers.reports.unlocated[0, index] or not outdated):
            peers.correct(now, np.arange(len(self.school)) == index, origin)

    def _is_discovering_peers(self, time: float) -> bool:
        if time - self._began_at >= DISCOVERY_TIME:
            return False
        peers = set(self.school) - {*self._names, *self.membership.off_floor}
        return not (
            peers <= self.running_controllers() and all(map(self.gossip.has_record_of, peers))
        )

    def _listeners(self) -> list[str]:
        """Return the peers whose controllers are running, or may be but for a broken link."""
        peers, now = self.controller.peers, self.now
        self._silent_at[~peers.is_arriving(now)[0]] = now
        cut_off = (now - self._silent_at < REPORT_TIMEOUT) & ~peers.dropped[0]
        may_listen = peers.reports.is_current(now)[0] | cut_off
        return [
            name
            for name, may in zip(self.school, may_listen.tolist(), strict=True)
            if may and name not in self._names
        ]

    def _carry_out(self, time: float, order: Order) -> str:
        """Obey an order that is new, or return why not."""
        if order.halts:
            self.permission.stop(time, order)
        elif order.verb == START:
            self.gossip.forget_ended(time, self.running_controllers())
            if self.mismatch:
                return f"{self.mismatch}; {MISMATCH_REMEDY}"
            self.permission.start(time, order)
            self.controller.clear_faults(self.now)
        elif order.verb == ZERO:
            self._zero(order.robot)
        elif order.verb == LOCATE and order.robot in self._names:
            pose = pose_from_text(order.argument.removeprefix(order.robot))
            return self.locate(order.robot, *pose)
        elif order.verb == DROP:
            return self.membership.drop(
                time, self.now, order.robot, order.id, self.controller.peers
            )
        elif order.verb in (GOTO, SHAPE):
            return self.assignment.apply_order(time, self.now, order)
        return ""

    def _zero(self, name: str) -> None:
        """Apply a zero order to one robot, or to all if `name` is empty."""
        controller, own = self.controller, self.batch.own_index
        named = np.array([name in ("", each) for each in self.school])
        rows = named[own] & controller.estimator.accepts_initial_pose
        rows &= controller.peers.is_arriving(self.now)[self.batch.own_cells]
        rows &= self.batch.base_flag("needs_initial_pose")
        controller.estimator.place_at_start(rows)
        self.restarts.mark_placed(rows)
        named[own] = False
        controller.peers.place_at_start(self.now, named)
