"""N. Bhooshan, The Simulation of the Movement of Fish Schools, ISR report UG 2001-4.

This follows the report's prose and Appendix 1; docs/model.md says where its listing differs.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction, wrap
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, Rule, Zone


@dataclass(frozen=True)
class Bhooshan(Rule):
    """Four zones; the turn is a mean over the nearest neighbours that favours the closer zone."""

    mixing: Literal["weighted", "plain"] = setting(
        "weighted", "whether a neighbour in a closer zone counts double, or all count alike"
    )

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Swim at cruise speed along the mean of the neighbours' influence angles."""
        zone = self.zone(neighbours.distance)
        heeded = neighbours.present
        heeded[:, 0] = True  # a fish alone has an empty slot, which lies beyond, so it searches
        weight = zone_weights(zone, heeded) if self.mixing == "weighted" else heeded
        # Turns, unlike headings, can be averaged across 0/360 degrees.
        turn = np.average(influence_turns(fish, neighbours, zone), weights=weight, axis=1)
        return fish.cruise_speed * direction(fish.heading + turn)


def influence_turns(fish: Fish, neighbours: Neighbours, zone: Ints) -> Floats:
    """Return the turn (rad) that each neighbour alone would cause."""
    own = fish.heading[:, None]
    align = wrap(neighbours.heading - own)
    approach = wrap(np.angle(neighbours.offset) - own) * (neighbours.distance > 0)
    # Square to the neighbour's heading by the smaller turn; on a tie, away from the neighbour.
    side = np.where(np.abs(align) > 1e-9, align, approach)
    evade = align - np.where(side < 0, -np.pi / 2, np.pi / 2)
    search = fish.random.angle("search", zone.shape[1])
    return np.choose(zone, [evade, align, approach, search])


def zone_weights(zone: Ints, heeded: Flags) -> Floats:
    """Double a neighbour's weight for each occupied zone outside its own."""
    doublings = sum(
        (zone < outer) & (heeded & (zone == outer)).any(axis=1, keepdims=True) for outer in Zone
    )
    return heeded * 2.0**doublings
