"""Where each robot wants to go: its rule, drawn to the goal and bent round what is in the way."""

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.control.behaviour.goals import Mission
from fish_school.control.behaviour.standstill import LOOK_PERIOD, Stillness
from fish_school.control.behaviour.steering import Steering
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.rules.evaluation import ask
from fish_school.rules.neighbours import nearest
from fish_school.rules.rule import Fish
from fish_school.scenario.model import Scenario


class Intent:
    """Nothing here bears on safety: the guard comes after it."""

    def __init__(self, scenario: Scenario, fleet: Fleet, peers: PeerTable) -> None:
        self.rule = scenario.rule
        """May be replaced at any time; the next decisions use it."""
        self.mission = Mission(scenario, fleet)
        self.heeding = np.zeros_like(fleet.is_peer)
        """The peers that each robot's rule was last given."""
        self._scenario, self._fleet, self._peers = scenario, fleet, peers
        self._steering = Steering(scenario)
        self._still = Stillness(scenario.motion, fleet.is_peer.shape)
        self._radius, self._top_speed = fleet.base("radius"), fleet.top_speeds[fleet.own]
        self._rule_speed = np.full(len(fleet), scenario.motion.speed)
        self._next_look = -np.inf

    def observe(self, now: float, own: Pose, free: Flags) -> None:
        """Keep track of standing peers and of the way to the goal."""
        if now < self._next_look:
            return
        self._next_look = now + LOOK_PERIOD - self._scenario.dt / 2
        self._still.look(self._peers.poses, free)
        if self.mission.route.size and free.any():
            offset = self._peers.poses.position - own.position[:, None]
            heard = self._fleet.is_peer & ~self._peers.silent(now)
            self.mission.review(own.position, offset, heard, self._still, self.rule, free)

    def velocity(self, now: float, rows: Ints, own: Pose, cycles: Ints) -> Vectors:
        """Return what `rows`, standing at `own`, want for their next cycle, in m/s."""
        motion, rule, traits = self._scenario.motion, self.rule, self._fleet.random.of(rows)
        peers, cruising = self._peers.poses.at(rows), np.array(motion.speed)
        offset, heeded = peers.position - own.position[:, None], self._heeded(now, rows)
        neighbours = nearest(offset, peers.heading, cruising, heeded, rule.slots, rule.sight)
        furthest = neighbours.distance.max(
            axis=1, where=neighbours.present, initial=-1, keepdims=True
        )
        self.heeding[rows] = heeded & (np.abs(offset) <= furthest)
        fish = Fish(
            direction(own.heading),
            self._rule_speed[rows],
            motion.speed,
            motion.decision_period,
            traits.at(cycles),
            traits,
            self.mission.pull[rows],
        )
        velocity, top = ask(rule, fish, neighbours), self._top_speed[rows]
        self._rule_speed[rows] = np.minimum(np.abs(velocity), top)
        velocity = velocity * (top / np.maximum(np.abs(velocity), top))
        return self._steering.bend(own.position, self._radius[rows], velocity)

    def _heeded(self, now: float, rows: Ints) -> Flags:
        heeded = self._fleet.is_peer[rows] & ~self._peers.dropped[rows]
        # A silent peer that will be waited for still counts, or the school would wander off.
        if self._scenario.guard.lost_peers == "obstacle":
            heeded &= ~self._peers.silent(now)[rows]
        if not self.mission.route.size:  # with a goal, a peer that stands has arrived
            heeded &= self._still.duration[rows] < self._scenario.motion.parked_after
        return np.asarray(heeded)
