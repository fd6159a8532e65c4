"""A scenario as checked, immutable data. Its sections have modules of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fish_school.common.errors import suggest
from fish_school.common.settings import SettingError, Settings, setting
from fish_school.floor.grid import FloorGrid
from fish_school.floor.reachability import grid_for_routes, why_unreachable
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
from fish_school.scenario.robot import Robot, check_apart, check_distinct, check_own_topics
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

    version: int = setting(FORMAT_VERSION, "format of the file", least=1, most=FORMAT_VERSION)
    seed: int = setting(1, "decides every random draw", least=0, most=2**63 - 1)
    duration: float = setting(120.0, "length of a headless run", unit="s", above=0, most=1e7)
    dt: float = setting(
        0.05, "control period, or the time step of point fish", unit="s", least=0.001, most=10
    )
    record_period: float | None = setting(
        None,
        "time between the recorded snapshots of a headless run; by default dt",
        unit="s",
        above=0,
    )
    real_time_factor: float = setting(
        1.0, "simulated seconds in a real one, for simulators under ROS", least=0.01, most=100
    )
    namespace: str | None = setting(
        None, "the ROS namespace of the robots, and of the topics and services that they share"
    )
    robots: int | tuple[Robot, ...] = setting(
        4, "a list of start poses, or a count to scatter as one connected group"
    )
    rule: Rule = setting(Bhooshan(), "what each fish wants: `name`, and that rule's settings")
    motion: Motion = setting(Motion(), "how a robot follows its rule")
    base: Base = setting(Base(), "the robots' size, limits and topics")
    autostart: bool = setting(
        False, "physical robots move without `fish-school start`, unless they need a heartbeat"
    )
    share_process: bool | None = setting(
        None, "run all controllers in one process; on by default with over 8 simulated robots"
    )
    world: World = setting(World(), "walls and obstacles")
    goal: Goal | None = setting(None, "where the school is sent")
    guard: GuardSettings = setting(GuardSettings(), "what keeps the robots from touching")
    link: LinkSettings = setting(LinkSettings(), "simulated faults of the network")
    gazebo: GazeboSettings = setting(GazeboSettings(), "what only Gazebo needs")
    formation: Formation = setting(Formation(), "a shape to keep, in place of the rule")

    @property
    def prefix(self) -> str:
        """What goes before the name of each of the school's topics, such as `/lab`; or nothing."""
        return as_prefix(self.namespace)

    @property
    def names(self) -> list[str]:
        """The robots' names."""
        if isinstance(self.robots, int):
            return [f"fish{index + 1}" for index in range(self.robots)]
        return [robot.name for robot in self.robots]

    @property
    def bases(self) -> list[Base]:
        """Each listed robot's base, or the one that a count of robots shares."""
        return [self.base] if isinstance(self.robots, int) else [each.base for each in self.robots]

    @property
    def watchdog_timeout(self) -> float:
        """How long (s) after its last command a base must be sent zero, to keep the guarantee."""
        return self.dt + self.guard.max_lateness

    @property
    def late_joiners(self) -> set[str]:
        """The robots that are off the floor at first."""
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
        return replace(self, formation=self.formation.ordered(order))

    def would_match_scans(self, base: Base, is_simulated: bool) -> bool:
        """Return whether `pose_source: auto` picks the lidar, if there is one, for this base."""
        is_open = base.pose_source == "auto" and base.odometry_drifts(is_simulated)
        return is_open and bool(self.world.map) and not surfaces_of(self.world.known_floor).is_empty

    @property
    def least_slot_spacing(self) -> float:
        """How far apart (m) the slots of a formation must be, for these robots."""
        return least_slot_spacing(self)

    def slots(self, count: int) -> Vectors:
        """Return the formation for `count` robots: in m from its middle, x ahead and y left."""
        return self.formation.slots(count, self.least_slot_spacing)

    @property
    def least_clearance(self) -> float:
        """How far (m) the centre of the largest robot must stay from a wall, to pass it."""
        needed = _PASSING_RADII * max(body.radius for body in bodies(self))
        return needed + (self.guard.pose_error if self.guard.enabled else 0.0)

    @property
    def floor_grid(self) -> FloorGrid | None:
        """Where the largest robot fits on the floor that it knows; None if it needs no routes."""
        return grid_for_routes(self.world.known_floor, self.least_clearance)

    @property
    def start_points(self) -> list[complex]:
        """The listed starts, or where a count is scattered; none if the seed decides that."""
        if not isinstance(self.robots, int):
            return [complex(robot.x, robot.y) for robot in self.robots if not robot.joins_later]
        if self.world.start:
            return [complex(*self.world.start)]
        return [] if self.world.map else [self.world.centre]

    def goal_problem(self, goal: complex, starts: Sequence[complex] = ()) -> str:
        """Return why robots at `starts` cannot be sent to a point; empty if they can.

        All are in m, in the shared frame.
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
        """Refuse sections that do not fit together."""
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
            check_distinct(self.robots)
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
            check_apart(self.robots, self.world)
        check_own_topics(self.prefix, self.names, bases * (self.count // len(bases)))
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
