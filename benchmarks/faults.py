"""Spoil one robot's pose in each of many headless runs."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.contacts import tight_arena
from benchmarks.tables import Row, run_cases, write_table
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose, direction, unit
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.model import Scenario
from fish_school.sim.robots.simulation import RobotSimulation

FAULTS = ("wrong from the start", "reset", "turned", "frozen", "carried", "dead motors")
SOURCES = ("odometry", "mocap")
COUNTS, MODES = (2, 3, 4, 8, 16), ("quark", "smooth")
SEEDS_A_CASE = 25
LAB = [
    "rule.name=cohesive",
    "link={delay: 0.2, loss: 0.3, position_noise: 0.02}",
    "base={command_lag: 0.15, motor_time_constant: 0.05}",  # with the link, all of guard.latency
]
_JITTER = 0.0005  # m, and rad, of motion capture
_CARRYING_SPEED, _SET_DOWN_GAP = 0.5, 0.1  # m/s, m


class JitteringSimulation(RobotSimulation):
    """Motion capture has a little noise, as it does in a lab."""

    @property
    def estimated_poses(self) -> Pose:
        """The poses as each robot's own source gives them, shaped (seeds, robots)."""
        position, heading = super().estimated_poses
        if self.scenario.base.dead_reckons:
            return Pose(position, heading)
        random = self.batch.random.at(self.steps)
        return Pose(
            position + _JITTER * random.vector("jitter").reshape(heading.shape),
            heading + _JITTER * random.normal("wobble").reshape(heading.shape),
        )


class FaultySimulation(JitteringSimulation):
    """The first robot of each school, the victim, has a fault from a random time on."""

    def __init__(
        self, scenario: Scenario, seeds: Sequence[int], fault: str, onset: tuple[float, float]
    ) -> None:
        super().__init__(scenario, seeds)
        self._fault, self.victims = fault, np.flatnonzero(self.batch.own_index == 0)
        random = self._random = self.batch.random.of(self.victims)
        first, last = (0, 0) if fault == "wrong from the start" else onset
        self._onset = first + (last - first) * random.uniform("onset")
        self.angle = random.angle("fault")
        """By which a heading is wrong, or in which direction a robot is carried, rad."""
        self._either = random.uniform("variant") < 0.5
        self._carried_for = 0.2 + 2 * random.uniform("carrying time")
        self._at_onset = self.batch.starts.at((self.victims, 0))
        self.begun: Flags = np.zeros(len(seeds), bool)
        self.lifted: Flags = np.zeros(len(seeds), bool)

    @property
    def estimated_poses(self) -> Pose:
        """The poses as each robot's own source gives them, shaped (seeds, robots)."""
        poses = super().estimated_poses
        right = poses.at((slice(None), 0))
        wrong = self._spoilt(right).where(self.begun, right)
        is_victim = np.arange(self.scenario.count) == 0
        return Pose(wrong.position[:, None], wrong.heading[:, None]).where(is_victim, poses)

    def step(self) -> None:
        """Advance by one control period."""
        beginning = ~self.begun & (self.time >= self._onset)
        self._at_onset = self.estimated_poses.at((slice(None), 0)).where(beginning, self._at_onset)
        self.begun |= beginning
        self.lifted |= beginning & (self._fault == "carried")
        before = self.bodies.pose
        self.sense()
        command = self.controller.step(self.time)
        if self._fault == "dead motors":
            command = command.zero_unless(~self._of_rows(self.begun))
        self.move(command)
        if self.lifted.any():
            self._carry(before)

    def gaps(self) -> Floats:
        """Return each robot's least gap (m) to anything, shaped (seeds, robots)."""
        position, radius = self.poses.position, self.scenario.base.radius
        apart = np.abs(position[..., None] - position[:, None]) - 2 * radius
        apart[:, np.eye(self.scenario.count, dtype=bool)] = np.inf
        apart[self.lifted, 1:, 0] = np.inf  # nothing can run into a robot in the air
        return np.minimum(apart.min(axis=2), self.scenario.world.floor.clearance(position) - radius)

    def _spoilt(self, right: Pose) -> Pose:
        """Return what the victims' source says in place of the `right` poses."""
        then, start = self._at_onset, self.batch.starts.at((self.victims, 0))
        if self._fault == "frozen":  # exactly, or stuck with its usual noise
            jitter = _JITTER * self._either * self._random.at(self.steps).vector("stuck")
            return Pose(then.position + jitter * self._is_mocap, then.heading + jitter.real)
        if self._fault in ("carried", "dead motors"):
            return right
        if self._is_mocap:
            if self._fault == "reset":  # the tracker gives the origin for a body that it has lost
                return Pose(0 * right.position, 0 * right.heading)
            return Pose(right.position, right.heading + self.angle)
        # Odometry goes on adding the robot's true motion to the wrong pose.
        wrong = start if self._fault == "reset" else Pose(then.position, then.heading + self.angle)
        if self._fault == "wrong from the start":  # left over from a run, or only the heading
            wrong = Pose(wrong.position + self._either * self._random.vector("left"), wrong.heading)
        return wrong.compose(right.seen_from(then))

    @property
    def _is_mocap(self) -> bool:
        return not self.scenario.base.dead_reckons

    def _carry(self, before: Pose) -> None:
        """Move the lifted robots through the air, and set them down where there is room."""
        rows, step = self.victims[self.lifted], _CARRYING_SPEED * self.scenario.dt
        position, heading = self.bodies.pose.position.copy(), self.bodies.pose.heading.copy()
        outside = (
            self.scenario.world.floor.arena_walls.distance_from(before.position[self.victims]).min(
                axis=1
            )
            < 0.15
        )
        back = np.angle(unit(-before.position[self.victims]))
        self.angle = np.where(
            outside, back + self._random.at(self.steps).angle("back") / 4, self.angle
        )
        position[rows] = before.position[rows] + step * direction(self.angle[self.lifted])
        heading[rows] = before.heading[rows]
        self.bodies.pose = Pose(position, heading)
        has_room = self.gaps()[:, 0] > _SET_DOWN_GAP
        self.lifted &= ~(has_room & (self.time > self._onset + self._carried_for))

    def _of_rows(self, of_victims: Flags) -> Flags:
        return of_victims[self.batch.school_index] & (self.batch.own_index == 0)


class Outcome(NamedTuple):
    """One element a run."""

    noticed: Flags
    """Whether the victim ended the run held by a fault."""
    touched: Flags
    driven: Floats
    """How far the victim drove after the fault began, m."""
    angle: Floats


def run(
    fault: str,
    changes: Sequence[str],
    seeds: Sequence[int],
    onset: tuple[float, float] = (2, 25),
    after: float = 25,
) -> Outcome:
    """Watch each seed's true poses, until `after` s past the end of the span of `onset` times."""
    scenario = load_scenario("school", [*changes, f"duration={onset[1] + after}"])
    simulation = FaultySimulation(scenario, seeds, fault, onset)
    touched, driven = np.zeros(len(seeds), bool), np.zeros(len(seeds))
    for _ in simulation.run():
        gaps = simulation.gaps()
        gaps[simulation.lifted, 0] = np.inf
        touched |= gaps.min(axis=1) <= 0
        speed = simulation.bodies.velocity.speed[simulation.victims]
        driven += np.where(simulation.begun & ~simulation.lifted, speed * scenario.dt, 0)
    noticed = simulation.controller.state[simulation.victims] >= State.POSE_STALE
    return Outcome(noticed, touched, driven, np.abs(simulation.angle))


def outcomes(fault: str, source: str, first_seed: int = 0, each: int = SEEDS_A_CASE) -> Outcome:
    """Run every size of school in both modes, in a walled arena with two pillars."""
    found = []
    for index, (count, mode) in enumerate(product(COUNTS, MODES)):
        changes = [*LAB, f"base.pose_source={source}", f"robots={count}", f"motion.mode={mode}"]
        seeds = range(first_seed + index * each, first_seed + (index + 1) * each)
        found.append(run(fault, [*changes, f"world={tight_arena(2 * count)}"], seeds))
    return Outcome._make(map(np.concatenate, zip(*found, strict=True)))


def _row(fault: str, source: str) -> Row:
    noticed, touched, driven, angle = outcomes(fault, source)
    cells = [fault, source, f"{noticed.sum()}", f"{(touched & noticed).sum()}", "", ""]
    if noticed.any():
        cells[4] = "{:.2f}, {:.2f}, {:.2f} m".format(*np.percentile(driven[noticed], [50, 95, 100]))
    if not noticed.all():
        cells[5] = f"{(touched & ~noticed).sum()} of {(~noticed).sum()}"
        if fault in ("wrong from the start", "turned"):
            cells[5] += f", all under {np.ceil(np.degrees(angle[~noticed].max())):.0f} deg"
    return cells


if __name__ == "__main__":
    header = ["Fault", "Source", "Noticed", "Contacts among those", "Driven: median, 95%, most"]
    header += ["Contacts among the others"]
    write_table("faults", header, run_cases(_row, product(FAULTS, SOURCES)))
