"""Where each robot wants to go: by its rule, drawn to the goal, and round what is in the way."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.detours import DetourPlanner
from fish_school.control.behaviour.formation.keeper import FormationKeeper
from fish_school.control.behaviour.goals import GoalTracker, SchoolView
from fish_school.control.behaviour.motion import MotionCycle
from fish_school.control.behaviour.prediction import PosePredictor
from fish_school.control.behaviour.rule_follower import RuleFollower
from fish_school.control.behaviour.sight import in_sight
from fish_school.control.behaviour.standstill import UPDATE_PERIOD, StandstillDetector
from fish_school.control.behaviour.steering import ObstacleSteering, RoomSteering
from fish_school.control.behaviour.trails import TrailFollower
from fish_school.control.behaviour.wayfinding import Wayfinder
from fish_school.control.braking import ALL_ROWS, BrakingModel
from fish_school.control.command import Command
from fish_school.control.safety.hazards import Hazards
from fish_school.control.sensing.observation import Observation
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

_BLOCKED_AFTER = 10.0  # s on a detour without advancing
_MIN_DETOUR_SPEED = 1e-3  # m/s


class Planner:
    """Proposes commands. Nothing here bears on safety, because the guard comes after it."""

    def __init__(
        self, scenario: Scenario, batch: RobotBatch, peers: PeerTable, braking: BrakingModel
    ) -> None:
        self.rule_follower = RuleFollower(scenario, batch)
        self._grid = grid = scenario.floor_grid
        """None on a floor that needs no routes, where nothing hides a peer either."""
        self.goals = Wayfinder(scenario, batch, grid) if grid else GoalTracker(scenario, batch)
        self.motion = MotionCycle(batch, scenario.motion, scenario.dt)
        self.predictor = PosePredictor(scenario, batch)
        self._standstill = StandstillDetector(batch)
        self._in_sight = np.ones_like(batch.is_peer)
        self._trails = TrailFollower(scenario, batch, grid) if grid else None
        self._steering = RoomSteering(scenario, grid) if grid else ObstacleSteering(scenario, batch)
        self._detours = DetourPlanner(scenario, batch, braking)
        self._scenario, self._batch, self._peers = scenario, batch, peers
        self._min_detour_speed = np.maximum(2 * batch.base_setting("min_speed"), _MIN_DETOUR_SPEED)
        self._cycle_state = np.full(len(batch), State.SCHOOLING.value)
        """How each robot's present cycle began: SCHOOLING, AVOIDING or BLOCKED."""
        self._stalled_for = np.zeros(len(batch))
        self.long_blocked: Flags = np.zeros(len(batch), bool)
        """The robots that have long found no way round what bars them."""
        self.set_formation(scenario)

    @property
    def in_shape(self) -> Flags:
        """The robots that steer for a slot of a formation, and not by their rule."""
        return self.formation.in_shape if self.formation else np.zeros(len(self._batch), bool)

    def set_formation(self, scenario: Scenario) -> None:
        """Keep this scenario's formation from now on, or none."""
        self.formation: FormationKeeper | None = None
        if scenario.has_shape:
            self.formation = FormationKeeper(scenario, self._batch, self.goals)
        self._next_update = -np.inf

    @property
    def detour_length(self) -> float:
        """How far (m) beyond the stopping distance it needs to know the hazards."""
        return self._detours.detour_length

    def propose(
        self, now: float, observation: Observation, hazards: Hazards, may_move: Flags
    ) -> Command:
        """Return the command that each robot would like at `now` (s)."""
        self.goals.work()
        if now >= self._next_update:
            self._look_around(now, observation.pose, may_move)
        active = may_move & ~self.goals.arrived

        # A new command takes effect where the earlier ones end, so that is where to steer from.
        pose, age = (
            self.predictor.predict(observation.pose, self._peers.poses),
            observation.data_age,
        )
        if pose is not observation.pose:
            turned = direction(observation.pose.heading - pose.heading)
            hazards = hazards._replace(offset=hazards.offset * turned[:, None])

        # A cycle ends early if its way has closed. A blocked robot looks for a way at every step.
        way_closed = self.motion.advancing & self._detours.must_slow(
            hazards, self.motion.speed, age
        )
        self.motion.interrupt(~active | way_closed | (self._cycle_state == State.BLOCKED.value))

        rows = np.flatnonzero(active & self.motion.ended(now, pose))
        if rows.size:
            self._begin_cycles(now, rows, pose.at(rows), hazards.at(rows), age[rows])
        return self.motion.command(now, pose).zero_unless(active)

    def update_state(self, sent: Command, may_move: Flags) -> Ints:
        """Take the command that the guard let through. Return each robot's State if not held."""
        self.predictor.note_sent(sent)
        state = np.where(self.goals.arrived, State.ARRIVED.value, self._cycle_state)
        barred = (state == State.AVOIDING.value) | (state == State.BLOCKED.value)
        stalled = may_move & barred & (sent.speed == 0)
        self._stalled_for = np.where(stalled, self._stalled_for + self._scenario.dt, 0.0)
        self.long_blocked = self._stalled_for > _BLOCKED_AFTER
        state[self.long_blocked] = State.BLOCKED.value
        if self.goals.route.size:
            no_progress = self.goals.no_progress
            if self.formation:
                stalled = self.formation.pilot.stalled & ~self.goals.arrived
                no_progress = np.where(self.formation.pilot.in_shape, stalled, no_progress)
            state[no_progress] = State.NO_PROGRESS.value
        return state

    def _look_around(self, now: float, pose: Pose, may_move: Flags) -> None:
        """Keep track of the peers that stand or are hidden, and of the way to the goal."""
        self._next_update = now + UPDATE_PERIOD - self._scenario.dt / 2
        self._standstill.update(self._peers.poses, may_move)
        if self.formation:
            located = self._on_floor(now, ALL_ROWS) & np.isfinite(self._peers.age(now))
            self.formation.update(self._peers.poses, located, self._standstill.duration, may_move)
        if (by_rule := may_move & ~self.in_shape).any() and (self.goals.route.size or self._trails):
            self._find_the_way(now, pose, by_rule)
        if self.formation:
            np.copyto(
                self.goals.arrived, self.formation.resting, where=self.formation.pilot.in_shape
            )

    def _find_the_way(self, now: float, pose: Pose, may_move: Flags) -> None:
        rule, offset = self.rule_follower.rule, self._peers.poses.position - pose.position[:, None]
        reach = 2 * rule.attraction_radius
        if self._grid:
            self._in_sight = in_sight(self._grid, pose.position, offset, reach)
        heard = self._batch.is_peer & ~self._peers.silent(now)
        nearby = heard & self._in_sight & (np.abs(offset) < min(rule.sight, reach))
        view = SchoolView(pose.position, offset, heard, self._in_sight, nearby, self._standstill)
        if self.goals.route.size:
            self.goals.update(view, rule, may_move)
        if self._trails:
            of_school = view._replace(heard=heard & self._schoolmates(now, ALL_ROWS))
            self._trails.update(of_school, rule, self.goals.guides, self.goals.on_route)

    def _begin_cycles(
        self, now: float, rows: Ints, pose: Pose, hazards: Hazards, age: Floats
    ) -> None:
        """Choose the next velocity of `rows`: the wanted one if that way is free, or a detour."""
        steered, is_led = self._wanted_velocity(now, rows, pose)
        gives_way = is_led & (steered == 0)

        # Hazards, and so detours, are in the robot's own frame.
        ahead = direction(pose.heading)
        wanted = steered / ahead
        chosen = np.where(gives_way, 0, self._detours.choose(rows, hazards, wanted, age))
        on_detour = chosen != wanted
        blocked = on_detour & (np.abs(chosen) < self._min_detour_speed[rows])

        self._cycle_state[rows] = State.SCHOOLING.value
        self._cycle_state[rows[on_detour]] = State.AVOIDING.value
        self._cycle_state[rows[blocked]] = State.BLOCKED.value
        velocity = np.where(blocked, 0, chosen * ahead)
        self.motion.begin(now, rows, pose, velocity, turn_first=on_detour)
        self.motion.pause(rows[gives_way], until=self._next_update)
        if self.formation:
            placed = rows[self.formation.placed[rows]]
            self.motion.face(placed, self.formation.heading[placed])

    def _wanted_velocity(self, now: float, rows: Ints, pose: Pose) -> tuple[Vectors, Flags]:
        """Return the velocity (m/s) that `rows` want, and which are led: by a slot, say."""
        velocity, is_led = np.zeros(len(rows), complex), self.in_shape[rows]
        in_shape, by_rule = np.flatnonzero(is_led), np.flatnonzero(~is_led)
        if self.formation and in_shape.size:
            positions = self._peers.poses.position[rows[in_shape]]
            velocity[in_shape] = self.formation.steer(
                rows[in_shape], pose.heading[in_shape], positions
            )
            self.rule_follower.heeded[rows[in_shape]] = False
        if by_rule.size:
            velocity[by_rule], is_led[by_rule] = self._by_rule(now, rows[by_rule], pose.at(by_rule))
        return velocity, is_led

    def _by_rule(self, now: float, rows: Ints, pose: Pose) -> tuple[Vectors, Flags]:
        """Return the velocity (m/s) of `rows` that school, and which are on a route or a trail."""
        peers = self.predictor.predict_peers(rows, self._peers.poses.at(rows))
        velocity = self.rule_follower.velocity(
            rows,
            pose,
            peers,
            self._schoolmates(now, rows) & self._in_sight[rows],
            self.motion.cycles[rows],
            self.goals.pull[rows],
        )
        velocity = self.goals.steer(rows, pose, peers.position, velocity)
        is_led = self.goals.on_route[rows]
        if self._trails:
            velocity = self._trails.steer(rows, pose.position, peers.position, velocity)
            is_led = is_led | self._trails.following[rows]
        return self._steering.steer(rows, pose, velocity, is_led), is_led

    def _schoolmates(self, now: float, rows: Ints | slice) -> Flags:
        """Return the peers that count as part of the school, from which neighbours are chosen."""
        schoolmates = self._on_floor(now, rows)
        # A peer that has stood for long is parked. But with a goal, it has arrived.
        if not self.goals.route.size:
            schoolmates &= self._standstill.duration[rows] < self._scenario.motion.parked_after
        return schoolmates

    def _on_floor(self, now: float, rows: Ints | slice) -> Flags:
        peers = self._batch.is_peer[rows] & ~self._peers.dropped[rows]
        # A silent peer that will be waited for still counts, or the school would wander off.
        if self._scenario.guard.lost_peers == "obstacle":
            peers &= ~self._peers.silent(now)[rows]
        return peers
