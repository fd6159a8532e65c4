"""N. Bhooshan, The Simulation of the Movement of Fish Schools, ISR report UG 2001-4.

This follows the report's prose and Appendix 1; docs/concepts/model.md says how its code differs.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction, wrap
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, Rule, Zone
from fish_school.rules.slots import Pairs


@dataclass(frozen=True)
class Bhooshan(Rule):
    """Four zones; a fish turns by a mean over its nearest neighbours that favours closer zones."""

    mixing: Literal["weighted", "plain"] = setting(
        "weighted",
        "`weighted`: a neighbour in a closer zone counts double; `plain`: all count equally",
    )

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Swim at cruise speed along the mean of the neighbours' influence angles."""
        zone = self.zone(neighbours.distance)
        selected = neighbours.present
        selected[:, 0] = True  # a lone fish's empty slot is in Zone.BEYOND, so it searches
        weight = zone_weights(zone, selected) if self.mixing == "weighted" else selected
        # Turns, unlike headings, can be averaged across 0/360 degrees.
        turns = influence_turns(fish, neighbours, zone, selected)
        turn = (turns * weight).sum(axis=1) / weight.sum(axis=1)
        return fish.cruise_speed * direction(fish.heading + turn)


def influence_turns(fish: Fish, neighbours: Neighbours, zone: Ints, selected: Flags) -> Floats:
    """Return the turn (rad) that each selected neighbour alone would cause; 0 for the others."""

    def align(pairs: Pairs) -> Floats:
        return wrap(pairs.of(neighbours.heading) - fish.heading[pairs.row])

    def approach(pairs: Pairs) -> Floats:
        turn = wrap(np.angle(pairs.of(neighbours.offset)) - fish.heading[pairs.row])
        return turn * (pairs.of(neighbours.distance) > 0)

    def evade(pairs: Pairs) -> Floats:
        # The smaller turn to a right angle with the neighbour's heading; on a tie, away from it.
        turn = side = align(pairs)
        if (tie := np.abs(turn) <= 1e-9).any():
            side = np.where(tie, approach(pairs), turn)
        return turn - np.where(side < 0, -np.pi / 2, np.pi / 2)

    def search(pairs: Pairs) -> Floats:
        return pairs.of(fish.random.angle("search", zone.shape[1]))

    # Angles are costly, so each is worked out only for the neighbours in its zone.
    turns = np.zeros(zone.shape)
    for ring, response in enumerate([evade, align, approach, search]):
        if (inside := selected & (zone == ring)).any():
            pairs = Pairs(inside)
            turns.put(pairs.row * zone.shape[1] + pairs.slot, response(pairs))
    return turns


def zone_weights(zone: Ints, selected: Flags) -> Floats:
    """Double a neighbour's weight for each occupied zone outside its own."""
    weight = selected.astype(float)
    for outer in range(Zone.ORIENTATION, len(Zone)):
        occupied = (selected & (zone == outer)).any(axis=1, keepdims=True)
        weight += weight * (occupied & (zone < outer))
    return weight
