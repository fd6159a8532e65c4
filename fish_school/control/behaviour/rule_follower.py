"""Running the scenario's rule on robots."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.rules.evaluation import desired_velocity
from fish_school.rules.neighbours import nearest
from fish_school.rules.rule import Fish
from fish_school.scenario.model import Scenario


class RuleFollower:
    """Presents robots to a rule as fish with neighbours, and keeps its answer to the top speed."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self.rule = scenario.rule
        """May be replaced at any time; the next decisions use it."""
        self.heeded: Flags = np.zeros_like(batch.is_peer)
        """The peers that each robot's rule was last given as its neighbours."""
        self._batch = batch
        self._last_speed = np.full(len(batch), scenario.motion.speed)

    def velocity(
        self,
        rows: Ints,
        pose: Pose,
        peers: Pose,
        schoolmates: Flags,
        cycles: Ints,
        goal_pull: Vectors,
    ) -> Vectors:
        """Return the velocity (m/s, shared frame) that the rule wants for `rows`, at `pose`.

        Neighbours are chosen among the `peers` that are `schoolmates`. `cycles` numbers the
        random draws.
        """
        motion, rule = self._batch.motion, self.rule
        offset = peers.position - pose.position[:, None]
        peer_speed = np.array(motion.speed)  # robots stop to turn, so they count as cruising
        neighbours = nearest(offset, peers.heading, peer_speed, schoolmates, rule.slots, rule.sight)
        furthest = neighbours.distance.max(
            axis=1, where=neighbours.present, initial=-1, keepdims=True
        )
        self.heeded[rows] = schoolmates & (np.abs(offset) <= furthest)

        traits = self._batch.random.of(rows)
        fish = Fish(
            direction=direction(pose.heading),
            speed=self._last_speed[rows],
            cruise_speed=motion.speed,
            dt=motion.decision_period,
            random=traits.at(cycles),
            traits=traits,
            goal_pull=goal_pull,
        )
        velocity = desired_velocity(rule, fish, neighbours)
        speed, top_speed = np.abs(velocity), self._batch.top_speed[rows]
        self._last_speed[rows] = np.minimum(speed, top_speed)
        return velocity * (top_speed / np.maximum(speed, top_speed))
