"""Point fish on several MPI ranks, after section 5 of Barbaro et al. (2009).

The world is cut into bands along y, one a rank. The cuts move so that each band has as many
fish. At every step, fish that have crossed a cut migrate, and each rank gets ghosts: copies of
the fish that its own can see.
"""

from typing import Any

import numpy as np

from fish_school.common.errors import InputError
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.maths.randomness import Random
from fish_school.scenario.model import Scenario
from fish_school.sim.point_fish.neighbour_search import search
from fish_school.sim.point_fish.simulation import PointFishSimulation
from fish_school.sim.point_fish.state import FishState, random_streams

_BALANCE_EVERY = 10  # steps
_SAMPLES = 4096


class DistributedSimulation(PointFishSimulation):
    """One school, split over MPI ranks. All make the same calls; only rank 0 gets the poses."""

    def __init__(self, scenario: Scenario, ranks: Any) -> None:
        if not scenario.has_point_fish:
            raise InputError(
                "under MPI, `sim` needs motion.mode: particle; for robots, try `sweep`"
            )
        self._ranks = ranks
        super().__init__(scenario)
        self.is_root = ranks.rank == 0
        self._cuts = np.zeros(ranks.size - 1)

    @property
    def poses(self) -> Pose:
        """True poses, shaped (1, fish), on the root rank; empty on the others."""
        nobody, everyone = np.arange(0), np.arange(len(self.state.number))
        state = self._exchange([everyone, *[nobody] * (self._ranks.size - 1)])
        self.min_separation = np.min(self._ranks.allgather(self.min_separation), axis=0)
        if self.is_root and not np.all(
            np.bincount(state.number, minlength=self.scenario.count) == 1
        ):
            raise RuntimeError("a fish was lost or duplicated while migrating between MPI ranks")
        return self._in_order(state)

    def step(self) -> None:
        """Migrate, swap ghosts, and advance by one time step."""
        if self.steps % _BALANCE_EVERY == 0:
            self._balance()
        self._migrate()
        ghosts = self._exchange([self._seen_from(rank) for rank in range(self._ranks.size)])
        if len(self.state.number):
            self._advance(search(self.scenario, self.state, ghosts))
        self.steps += 1

    def _starting_fish(self) -> Ints:
        return np.arange(self._ranks.rank, self.scenario.count, self._ranks.size)

    def _traits_of(self, number: Ints) -> Random:
        # Fish migrate, so the traits are not cached: no rank should store data for every fish.
        return random_streams(self.scenario, self._seeds, number)

    def _balance(self) -> None:
        stride = max(1, self.scenario.count // _SAMPLES)
        sample = np.concatenate(self._ranks.allgather(np.array(self.state.position.imag[::stride])))
        self._cuts = np.quantile(sample, np.arange(1, self._ranks.size) / self._ranks.size)

    def _band(self, rank: int) -> Floats:
        bottom, top = (
            (0, self.scenario.world.torus[1]) if self.scenario.world.torus else (-np.inf, np.inf)
        )
        return np.concatenate([[bottom], self._cuts, [top]])[rank : rank + 2]

    def _migrate(self) -> None:
        y, (bottom, top) = self.state.position.imag, self._band(self._ranks.rank)
        staying = (y >= bottom) & (y < top)
        leaving = np.flatnonzero(~staying)
        home = np.searchsorted(self._cuts, y[leaving], side="right")
        arrivals = self._exchange([leaving[home == rank] for rank in range(self._ranks.size)])
        self.state = FishState.join([self.state.at(staying), arrivals])

    def _seen_from(self, rank: int) -> Ints:
        """Return which of this rank's fish are in sight of another's band."""
        if rank == self._ranks.rank:
            return np.arange(0)
        y, (bottom, top) = self.state.position.imag, self._band(rank)
        sight, torus = self.scenario.rule.sight, self.scenario.world.torus
        bottom, top = bottom - sight, top + sight
        near = (y >= bottom) & (y <= top)
        if torus:
            near |= (y >= bottom + torus[1]) | (y <= top - torus[1])
        return np.flatnonzero(near)

    def _exchange(self, chosen: list[Ints]) -> FishState:
        """Send each rank the fish chosen for it, and return those that were sent here."""
        counts = [len(each) for each in chosen]
        expected = self._ranks.alltoall(counts)
        outgoing = self.state.at(np.concatenate(chosen))
        incoming = FishState(*(np.empty(sum(expected), part.dtype) for part in outgoing))
        for sent, received in zip(outgoing, incoming, strict=True):
            self._ranks.Alltoallv((sent, counts), (received, expected))
        return incoming
