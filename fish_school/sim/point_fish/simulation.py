"""The papers' point fish, which instantly take the velocity that their rule gives."""

from collections.abc import Sequence

import numpy as np

from fish_school.common.errors import InputError
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, unit
from fish_school.maths.randomness import Random, Traits
from fish_school.rules.evaluation import desired_velocity
from fish_school.rules.rule import Fish
from fish_school.scenario.model import Scenario
from fish_school.sim.point_fish.neighbour_search import NeighbourSearch, search
from fish_school.sim.point_fish.state import FishState, initial_state, random_streams
from fish_school.sim.simulation import Simulation

_FURTHEST = 1e12  # m
_STANDSTILL = 1e-12  # as a share of cruise speed; below it, rounding would decide the heading


class PointFishSimulation(Simulation):
    """Updates all fish synchronously: all decide, and then all move. There is no guard or body."""

    def __init__(self, scenario: Scenario, seeds: Sequence[int] = ()) -> None:
        self._seeds = seeds or [scenario.seed]
        super().__init__(scenario, len(self._seeds))
        # Once a large block has been freed, glibc keeps smaller ones instead of mapping each anew.
        np.empty(30 * 1024**2, np.uint8)
        self.state = initial_state(scenario, self._seeds, self._starting_fish())
        self._traits = Traits(random_streams(scenario, self._seeds, self.state.number))

    @property
    def poses(self) -> Pose:
        """True poses, shaped (seeds, fish)."""
        return self._in_order(self.state)

    def step(self) -> None:
        """Advance by one time step."""
        self._advance(search(self.scenario, self.state))
        self.steps += 1

    def _starting_fish(self) -> Ints:
        """Return which fish start in this process."""
        return np.arange(len(self._seeds) * self.scenario.count)

    def _traits_of(self, number: Ints) -> Random:
        return self._traits.of(number)

    def _in_order(self, state: FishState) -> Pose:
        poses = Pose(np.empty_like(state.position), np.empty_like(state.speed))
        poses.position[state.number] = state.position
        poses.heading[state.number] = np.angle(state.direction)
        return poses.reshape(len(self._seeds), -1)

    def _advance(self, found: NeighbourSearch) -> None:
        self.state = found.fish.at(found.rows)
        nearest = np.empty(len(found.rows))
        for job in found.jobs():
            self._move_fish(found, nearest, job)
        # The search's order keeps each school contiguous.
        by_school = nearest.reshape(len(self._seeds), -1)
        self.min_separation = np.minimum(self.min_separation, by_school.min(axis=1))

    def _move_fish(self, found: NeighbourSearch, nearest: Floats, job: slice) -> None:
        """Move one job's fish, in place. The search keeps its copy of their old state."""
        scenario, own = self.scenario, self.state.at(job)
        traits = self._traits_of(own.number)
        step_random, pull = traits.at(self.steps), self._goal_pull(own)
        velocity = np.empty_like(own.position)
        for places, neighbours in found.blocks(job):
            block = places - job.start
            fish = Fish(
                own.direction[block],
                own.speed[block],
                scenario.motion.speed,
                scenario.dt,
                step_random.of(block),
                traits.of(block),
                pull[block],
            )
            velocity[block] = desired_velocity(scenario.rule, fish, neighbours)
            nearest[places] = neighbours.distance.min(axis=1)
            if (drift := scenario.rule.drift(fish)) is not None:
                own.position[block] += drift
        own.position[:] = scenario.world.wrapped(own.position + velocity * scenario.dt)
        own.speed[:] = np.abs(velocity)
        moving = own.speed > _STANDSTILL * scenario.motion.speed
        np.copyto(own.direction, velocity * (1 / np.maximum(own.speed, 1e-300)), where=moving)
        if not own.speed.max() * scenario.dt < _FURTHEST:
            raise InputError("the fish's speeds have blown up; try a smaller dt, or weaker forces")

    def _goal_pull(self, fish: FishState) -> Vectors:
        goal = self.scenario.goal
        if not (goal and goal.route):
            return np.zeros_like(fish.position)
        offset = self.scenario.world.shortest(goal.route[-1] - fish.position)
        return goal.weight * unit(offset) * goal.is_informed(fish.number % self.scenario.count)
