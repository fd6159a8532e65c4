"""Robots: controllers and bodies, stepped together."""

from collections.abc import Sequence

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.sensing.reports import Reports
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.scenario.contacts import Encounters, touching
from fish_school.scenario.model import Scenario
from fish_school.sim.robots import lidar
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.link import Link
from fish_school.sim.robots.localisers import OutsideLocalisers
from fish_school.sim.simulation import Simulation


class RobotSimulation(Simulation):
    """Differential-drive robots, driven by the same controller that a robot's node runs."""

    def __init__(self, scenario: Scenario, seeds: Sequence[int] = ()) -> None:
        super().__init__(scenario, len(seeds) or 1)
        self.batch = batch = RobotBatch(scenario, seeds=seeds)
        batch.note_simulated()
        # Odometry begins at the start pose here, and not at zero, so every origin begins at zero.
        self.controller = Controller(scenario, batch)
        self.controller.use_lidars(batch.has_lidar)
        self.bodies = Bodies(batch, scenario.dt)
        self._link = Link(scenario, batch.random)
        self._lidars = lidar.Lidars(scenario, batch)
        self.outside_localisers = OutsideLocalisers(batch)
        self._streams_odometry = batch.base_flag("stream_in_odom_frame")
        self._pairs = np.triu_indices(len(self.batch.robots), 1)
        self._radius = self.batch.school_base_setting("radius")
        self._floor = scenario.world.floor
        self._touched = np.zeros(self.poses.heading.shape, bool)

    @property
    def poses(self) -> Pose:
        """True poses in the shared frame, shaped (seeds, robots)."""
        return self._by_school(self.bodies.pose)

    @property
    def estimated_poses(self) -> Pose:
        """The poses as each robot's own source streams them, before a localiser corrects them."""
        return self._by_school(
            self.bodies.odometry_pose.where(self._streams_odometry, self.bodies.pose)
        )

    def step(self) -> None:
        """Advance by one control period."""
        self.sense()
        self.move(self.controller.step(self.time))

    def sense(self) -> None:
        """Give the controllers the poses, the reports and the scans that arrive in this step."""
        if scan := self._lidars.scan(self.steps, self.poses):
            self.controller.receive_scans(self.time, self._lidars.rows, scan)
        self.outside_localisers.correct(self.time, self.bodies, self.controller)
        sent, is_peer = self.estimated_poses.at(self.batch.school_index), self.batch.is_peer
        received, arrived = self._link.carry(self.steps, sent)
        if received is not sent:  # a robot's own pose does not cross the network
            received = received.where(is_peer, sent)
        self.controller.receive_poses(self.time, received, arrived | ~is_peer)
        self._exchange_reports(arrived)

    def move(self, command: Command) -> None:
        """Move the bodies, which ends the step."""
        position, (first, second) = self.poses.position, self._pairs
        apart = np.abs(position[:, first] - position[:, second])
        self.min_separation = np.minimum(self.min_separation, apart.min(axis=1, initial=np.inf))
        self._touched |= touching(position, self._radius, self._floor, apart.min(initial=np.inf))
        self.bodies.step(command)
        self.steps += 1

    def encounters(self, school: int) -> Encounters:
        """Return one school's minimum separation and contacts so far."""
        now = touching(self.poses.position[school], self._radius, self._floor, nearest=0)
        return (
            super().encounters(school)._replace(contacts=int((self._touched[school] | now).sum()))
        )

    def _by_school(self, pose: Pose) -> Pose:
        return pose.reshape(-1, len(self.batch.robots))

    def _exchange_reports(self, link_is_up: Flags) -> None:
        reports, due = self._link.delay_reports(*self.controller.due_reports(self.time))
        if due.any():
            # Each listener receives the rows of its own school.
            senders = np.arange(len(due)).reshape(-1, len(self.batch.robots))
            senders = senders[self.batch.school_index]
            received = Reports._make(part[senders] for part in reports)
            if self.controller.peers.reports.carry_poses:
                noisy = self._link.with_noise(self.steps, received.position)
                received = received._replace(
                    position=np.where(np.isnan(received.age), received.position, noisy)
                )
            arrived = due[senders] & link_is_up
            self.controller.peers.reports.update(self.time, received, arrived)
