"""A school as it is deployed: an agent on each robot's own computer, and a network between them.

RobotSimulation steps all controllers as one batch, which is far quicker. Fleet is for what a
batch lacks: orders, restarts, robots that come and go, and partitions.
"""

import json
import logging
import math
from collections.abc import Sequence

import numpy as np

from fish_school.common.pose_report import PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.control.school.agent import Agent, Inputs
from fish_school.control.school.checkpoint import SAVING_PERIOD, PoseCheckpoint, RecordCheckpoint
from fish_school.control.school.gossip import RecordMessage
from fish_school.control.school.orders import Order
from fish_school.maths.geometry import Pose
from fish_school.scenario.contacts import touching
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import odometry_origins
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.network import Network

ORDERS, ANSWERS = "orders", "answers"
_ODOMETRY, _REPORTS, _RECORDS = "odometry", "reports", "records"
_LOG = logging.getLogger(__name__)


class Computer:
    """One robot's computer: its clock, its disk, and the controller that may be running on it."""

    def __init__(self, scenario: Scenario, name: str, network: Network) -> None:
        self.scenario, self.name, self._network = scenario, name, network
        """The computer's own copy of the scenario, which the next controller reads."""
        self.clock_offset = 0.0
        self.agent: Agent | None = None
        self.disk: dict[str, str] = {}
        self._command, self._commanded_at = (0.0, 0.0), -math.inf
        self._saved_at, self._saved_revision = -math.inf, 0

    def launch(self, time: float) -> None:
        """Start a controller at `time` (s), from whatever the disk holds."""
        pose = PoseCheckpoint.parse(self.disk.get("pose", ""))
        record = RecordCheckpoint.parse(self.disk.get("record", ""))
        poses = {self.name: pose} if pose else {}
        self.agent = Agent(self.scenario, [self.name], self._clock(time), _LOG, poses, record)

    def end(self, time: float, killed: bool = False) -> None:
        """End the controller. One that is `killed` saves nothing, and leaves its base driving."""
        if self.agent and not killed:
            self._save(self.agent, self._clock(time), ended=True)
            self._command = 0.0, 0.0
        self.agent = None

    def step(self, time: float, odometry: Pose | None) -> tuple[float, float]:
        """Run for one control period. Return the speed and the turn rate that the base is given."""
        if agent := self.agent:
            clock = self._clock(time)
            self._receive(agent, clock)
            unready = np.array([agent.awaits_peers(0, clock)])
            command = agent.step(clock, clock, self._inputs(agent, clock, odometry), unready)
            agent.assignment.wait_for_shape()
            self._command, self._commanded_at = (command.speed[0], command.turn_rate[0]), time
            self._send(agent, clock)
            is_due = clock - self._saved_at >= SAVING_PERIOD
            if is_due or agent.record.revision != self._saved_revision:
                self._save(agent, clock, ended=False)
        is_overdue = time - self._commanded_at > self.scenario.watchdog_timeout
        return (0.0, 0.0) if is_overdue else self._command

    def _clock(self, time: float) -> float:
        return time + self.clock_offset

    def _receive(self, agent: Agent, clock: float) -> None:
        for _, text in self._network.take(self.name, _RECORDS):
            if message := RecordMessage.parse(text):
                agent.gossip.receive(clock, message)
        for _, text in self._network.take(self.name, ORDERS):
            agent.obey(clock, Order.parse(text))

    def _inputs(self, agent: Agent, clock: float, odometry: Pose | None) -> Inputs:
        received = dict(self._network.take(self.name, _ODOMETRY)) | {self.name: odometry}
        poses = [received.get(name) for name in agent.school]
        nowhere = Pose(np.array(0j), np.array(0.0))
        readings = Pose.stack(pose or nowhere for pose in poses)
        arrived = np.array([pose is not None for pose in poses])
        texts = (text for _, text in self._network.take(self.name, _REPORTS))
        reports = {report.robot: report for report in map(PoseReport.parse, texts) if report}
        return Inputs(readings, arrived, np.array([clock]), reports, {}, {})

    def _send(self, agent: Agent, clock: float) -> None:
        for report in agent.due_reports(clock, step_time=0.0):
            self._network.send(self.name, _REPORTS, str(report), may_be_late=False)
        if message := agent.due_record(clock):
            self._network.send(self.name, _RECORDS, str(message))
        if answers := agent.acknowledgements.recent(clock):
            self._network.send(self.name, ANSWERS, answers)

    def _save(self, agent: Agent, clock: float, ended: bool) -> None:
        self.disk["record"] = json.dumps(agent.record_checkpoint(clock, ended)._asdict())
        if pose := agent.restarts.checkpoint(0, clock, ended):
            self.disk["pose"] = json.dumps(pose._asdict())
        self._saved_at, self._saved_revision = clock, agent.record.revision


class Fleet:
    """Simulates robots on wheel odometry, each with its own Computer.

    The `operators` are hosts on the network that send ORDERS and receive ANSWERS.
    """

    def __init__(self, scenario: Scenario, operators: Sequence[str] = ("operator",)) -> None:
        """Stand the robots on their start poses, and launch them, but for those that join later."""
        self.scenario, self.names = scenario, scenario.names
        self.network = Network([*self.names, *operators], scenario.seed)
        self.computers = {name: Computer(scenario, name, self.network) for name in self.names}
        batch = RobotBatch(scenario)
        self.bodies, self._radius = Bodies(batch, scenario.dt), batch.base_setting("radius")
        self.starts, self._origins = self.bodies.pose, odometry_origins(batch.robots)
        self.on_floor = np.array([name not in scenario.late_joiners for name in self.names])
        self.touched = np.zeros(len(self.names), bool)
        self._steps = 0
        for name, is_there in zip(self.names, self.on_floor, strict=True):
            if is_there:
                self.computers[name].launch(0.0)

    @property
    def time(self) -> float:
        """Seconds since the beginning."""
        return self._steps * self.scenario.dt

    @property
    def agents(self) -> dict[str, Agent]:
        """The agents of the running controllers, by name."""
        return {name: each.agent for name, each in self.computers.items() if each.agent}

    def lift(self, name: str) -> None:
        """Switch a robot off, and take it from the floor."""
        self.computers[name].end(self.time, killed=True)
        self.on_floor[self.names.index(name)] = False

    def place(self, name: str) -> None:
        """Put a robot on its start pose, and switch it on. Its controller is yet to be launched."""
        bodies, placed = self.bodies, np.array(self.names) == name
        bodies.pose = self.starts.where(placed, bodies.pose)
        bodies.odometry_pose = self.starts.where(placed, bodies.odometry_pose)
        bodies.velocity = bodies.velocity.zero_unless(~placed)
        self.on_floor |= placed

    def step(self) -> None:
        """Advance by one control period."""
        self.network.step()
        odometry, commands = self.bodies.odometry_pose.seen_from(self._origins), []
        for index, (name, computer) in enumerate(self.computers.items()):
            reading = odometry.at(index) if self.on_floor[index] else None
            if reading:
                self.network.send(name, _ODOMETRY, reading, may_be_late=False)
            commands.append(computer.step(self.time, reading))
        self.bodies.step(Command(*np.transpose(commands)))
        self._steps += 1
        if (there := self.on_floor).any():
            position, floor = self.bodies.pose.position[there], self.scenario.world.floor
            self.touched[there] |= touching(position, self._radius[there], floor, nearest=0)
