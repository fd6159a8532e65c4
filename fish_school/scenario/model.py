"""A scenario as validated, immutable data. Its sections have modules of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fish_school.common.errors import suggest
from fish_school.common.settings import SettingError, Settings, setting
from fish_school.floor.grid import FloorGrid
from fish_school.floor.reachability import grid_for_paths, why_unreachable
from fish_school.floor.surfaces import surfaces_of
from fish_school.maths.arrays import Vectors
from fish_school.rules.bhooshan import Bhooshan
from fish_school.rules.rule import Rule
from fish_school.scenario.bases import Base
from fish_school.scenario.formation import Formation
from fish_school.scenario.gazebo import GazeboSettings
from fish_school.scenario.goal import Goal
from fish_school.scenario.guard import GuardSettings
from fish_school.scenario.link import LinkSettings
from fish_school.scenario.motion import Motion
from fish_school.scenario.namespaces import as_prefix
from fish_school.scenario.robot import (
    Robot,
    check_no_overlap,
    check_unique_names,
    check_unique_topics,
)
from fish_school.scenario.spacing import bodies, least_slot_spacing
from fish_school.scenario.world import MAX_COORDINATE, World

FORMAT_VERSION = 1
MAX_ROBOTS = 500
MAX_POINT_FISH = 20_000_000
MAX_STEPS = 100_000_000

_PASSING_RADII = 1.25  # with guard.pose_error, the clearance at which the guard lets a robot creep


@dataclass(frozen=True)
class Scenario(Settings):
    """Everything that describes a school, wherever it runs."""

    version: int = setting(
        FORMAT_VERSION, "version of the scenario file format", least=1, most=FORMAT_VERSION
    )
    seed: int = setting(
        1, "random seed, which determines every random draw", least=0, most=2**63 - 1
    )
    duration: float = setting(
        120.0, "simulated time of a headless run", unit="s", above=0, most=1e7
    )
    dt: float = setting(
        0.05, "control period, or the time step of point fish", unit="s", least=0.001, most=10
    )
    record_period: float | None = setting(
        None,
        "time between the recorded snapshots of a headless run; by default `dt`",
        unit="s",
        above=0,
    )
    real_time_factor: float = setting(
        1.0, "simulated seconds per real second, for simulators under ROS", least=0.01, most=100
    )
    namespace: str | None = setting(
        None,
        "ROS namespace of the whole school: its robots, and the topics and services they share",
    )
    robots: int | tuple[Robot, ...] = setting(
        4, "list of robots with start poses, or a number of robots to place at random as one group"
    )
    rule: Rule = setting(Bhooshan(), "the schooling rule: its `name`, and its settings")
    motion: Motion = setting(Motion(), "motion mode and speeds with which a robot follows its rule")
    base: Base = setting(Base(), "the robots' size, limits, topics and sensors")
    autostart: bool = setting(
        False,
        "let physical robots move without `fish-school start`, unless `guard.heartbeat_timeout` "
        "is set",
    )
    share_process: bool | None = setting(
        None, "run all controllers in one process; `auto` does so with more than 8 simulated robots"
    )
    world: World = setting(World(), "the floor plan: arena, walls, obstacles and map")
    goal: Goal | None = setting(None, "the school's goal and waypoints")
    guard: GuardSettings = setting(
        GuardSettings(), "collision avoidance, and the bounds that it assumes"
    )
    link: LinkSettings = setting(
        LinkSettings(), "simulated faults of the network between the robots"
    )
    gazebo: GazeboSettings = setting(GazeboSettings(), "settings that apply only in Gazebo")
    formation: Formation = setting(
        Formation(), "a shape for the school to keep, instead of following the rule"
    )

    @property
    def prefix(self) -> str:
        """The prefix of the school's topics, such as `/lab`; empty in the root namespace."""
        return as_prefix(self.namespace)

    @property
    def names(self) -> list[str]:
        """The robots' names."""
        if isinstance(self.robots, int):
            return [f"fish{index + 1}" for index in range(self.robots)]
        return [robot.name for robot in self.robots]

    @property
    def bases(self) -> list[Base]:
        """Each listed robot's base, or just the shared base if `robots` is a count."""
        return [self.base] if isinstance(self.robots, int) else [each.base for each in self.robots]

    @property
    def watchdog_timeout(self) -> float:
        """The time (s) without a command after which the watchdog must stop a base."""
        return self.dt + self.guard.max_lateness

    @property
    def late_joiners(self) -> set[str]:
        """The names of the robots that are off the floor at the start."""
        listed = () if isinstance(self.robots, int) else self.robots
        return {robot.name for robot in listed if robot.joins_later}

    @property
    def count(self) -> int:
        """How many robots, or point fish, there are."""
        return self.robots if isinstance(self.robots, int) else len(self.robots)

    @property
    def has_point_fish(self) -> bool:
        """Whether the fish are points, and not robots."""
        return self.motion.mode == "particle"

    @property
    def has_shape(self) -> bool:
        """Whether the school keeps a formation."""
        return self.formation.name != "none"

    def with_shape(self, order: str) -> "Scenario":
        """Return this scenario with the formation `NAME [SPACING]`, or raise SettingError."""
        return replace(self, formation=self.formation.with_shape(order))

    def would_match_scans(self, base: Base, is_simulated: bool) -> bool:
        """Return whether `pose_source: auto` picks the lidar, if there is one, for this base."""
        needs_localiser = base.pose_source == "auto" and base.odometry_drifts(is_simulated)
        return (
            needs_localiser
            and bool(self.world.map)
            and not surfaces_of(self.world.known_floor).is_empty
        )

    @property
    def least_slot_spacing(self) -> float:
        """How far apart (m) the slots of a formation must be, for these robots."""
        return least_slot_spacing(self)

    def slots(self, count: int) -> Vectors:
        """Return the slots (m) for `count` robots, about their centroid, x ahead and y left."""
        return self.formation.slots(count, self.least_slot_spacing)

    @property
    def least_clearance(self) -> float:
        """How far (m) the centre of the largest robot must stay from a wall, to pass it."""
        needed = _PASSING_RADII * max(body.radius for body in bodies(self))
        return needed + (self.guard.pose_error if self.guard.enabled else 0.0)

    @property
    def floor_grid(self) -> FloorGrid | None:
        """The planning grid of the known floor, for the largest robot; None if none is needed."""
        return grid_for_paths(self.world.known_floor, self.least_clearance)

    @property
    def start_points(self) -> list[complex]:
        """The listed start positions (m), or the centre of the scatter; empty if that is random."""
        if not isinstance(self.robots, int):
            return [complex(robot.x, robot.y) for robot in self.robots if not robot.joins_later]
        if self.world.start:
            return [complex(*self.world.start)]
        return [] if self.world.map else [self.world.centre]

    def goal_problem(self, goal: complex, starts: Sequence[complex] = ()) -> str:
        """Return why robots at `starts` cannot be sent to a point; empty if they can.

        Positions are in m, in the shared frame.
        """
        if not all(abs(each) <= MAX_COORDINATE for each in (goal.real, goal.imag)):
            return f"is not a point within {MAX_COORDINATE:,.0f} m of the origin"
        if self.world.floor.is_beyond_arena(np.array(goal)):
            return "lies outside the arena"
        if self.goal and not self.goal.informed:
            return "would be known to no robot, since goal.informed is 0"
        return self._why_unreachable(goal, starts)

    def _why_unreachable(self, goal: complex, starts: Sequence[complex]) -> str:
        grid, radius = self.floor_grid, (self.goal or Goal()).radius
        return why_unreachable(grid, goal, radius, np.array(starts, complex)) if grid else ""

    def check(self) -> None:
        """Reject sections that are inconsistent with one another."""
        as_prefix(self.namespace)
        limit, kind = (
            (MAX_POINT_FISH, "point fish") if self.has_point_fish else (MAX_ROBOTS, "robots")
        )
        if not 1 <= self.count <= limit:
            too_many_robots = self.count != 0 and not self.has_point_fish
            hint = "; motion.mode: particle allows more" if too_many_robots else ""
            raise SettingError(
                "robots", f"must be from 1 to {limit} {kind}, not {self.count}{hint}"
            )
        if self.duration / self.dt > MAX_STEPS:
            raise SettingError("duration", f"is over the limit of {MAX_STEPS:,} steps of dt")
        if not isinstance(self.robots, int):
            check_unique_names(self.robots)
        route = np.array(self.goal.route if self.goal else [], complex)
        if self.world.floor.is_beyond_arena(route).any():
            raise SettingError("goal", "lies outside world.arena")
        if not self.has_point_fish:
            self._check_robots()
        elif len(route) > 1:
            raise SettingError("goal.waypoints", "point fish have only one goal")
        elif not self.world.floor.is_empty or self.world.start or not self.link.perfect:
            problem = "point fish have no arena, obstacles, walls, map, world.start or link"
            raise SettingError("motion.mode", problem)
        if self.has_shape:
            self._check_formation()

    def _check_formation(self) -> None:
        if self.has_point_fish:
            raise SettingError("formation", "needs robots; point fish follow only their rule")
        if self.goal and self.goal.informed < 1:
            raise SettingError("formation", "needs all robots to know the goal: goal.informed 1")
        try:
            self.formation.check_for(self.count, self.least_slot_spacing)
        except SettingError as error:
            raise SettingError(f"formation.{error.key}", error.problem) from None

    def _check_robots(self) -> None:
        if self.world.torus:
            raise SettingError("world.torus", "needs motion.mode: particle")
        bases = self.bases
        if not isinstance(self.robots, int):
            check_no_overlap(self.robots, self.world)
        check_unique_topics(self.prefix, self.names, bases * (self.count // len(bases)))
        if (
            any(base.matches_scans for base in bases)
            and surfaces_of(self.world.known_floor).is_empty
        ):
            problem = "lidar needs something to match: occupied cells of a map, walls, or obstacles"
            raise SettingError("base.pose_source", problem)
        if self.motion.speed < (least := max(base.min_speed for base in bases)):
            raise SettingError(
                "motion.speed", f"is within the dead band, base.min_speed ({least} m/s)"
            )
        if self.guard.pose_timeout < 2 * self.dt:
            raise SettingError(
                "guard.pose_timeout", f"must be at least twice dt, so {2 * self.dt} s"
            )
        for index, outage in enumerate(self.link.outages):
            if outage.robot is not None and outage.robot not in self.names:
                problem = f"there is no {outage.robot!r}; {suggest(outage.robot, self.names)}"
                raise SettingError(f"link.outages.{index}.robot", problem)
        if self.world.start and self.world.floor.is_outside(np.array(complex(*self.world.start))):
            raise SettingError("world.start", "lies in a wall, or off the known floor")
        if self.goal and self.world.floor.has_rooms:
            self._check_route(self.goal)

    def _check_route(self, goal: Goal) -> None:
        starts = self.start_points
        for index, point in enumerate(goal.route):
            if problem := self._why_unreachable(point, starts):
                key = f"goal.waypoints.{index}" if index < len(goal.waypoints) else "goal"
                raise SettingError(key, problem)
            starts = [point]
