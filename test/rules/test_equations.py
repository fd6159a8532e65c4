"""Each rule against a plain loop over its paper's equations. Only the random draws are shared."""

import cmath
import math

import numpy as np
import pytest
from helpers import scene

from fish_school.papers.birnir import acceleration
from fish_school.rules.barbaro import Barbaro
from fish_school.rules.bhooshan import Bhooshan
from fish_school.rules.couzin import Couzin
from fish_school.rules.huth_wissel import Aoki, HuthWissel
from fish_school.rules.sync import Sync
from fish_school.rules.viscido import Viscido
from fish_school.rules.weighted_zones import WeightedZones

DT = 0.1


class Me:
    """One fish, with the others as (distance, offset, heading, speed), nearest first."""

    def __init__(self, index, fish, position, heading, speed):
        self._index, self._fish = index, fish
        self.heading, self.speed, self.pull = heading[index], speed[index], fish.goal_pull[index]
        self.nose = cmath.rect(1, self.heading)
        others = [
            (
                abs(position[j] - position[index]),
                position[j] - position[index],
                heading[j],
                speed[j],
            )
            for j in range(len(position))
            if j != index
        ]
        self.others = sorted(others, key=lambda other: other[0])

    def draw(self, kind, *arguments, source="random"):
        return getattr(getattr(self._fish, source), kind)(*arguments)[self._index]

    def within(self, inner, outer):
        return [other for other in self.others if inner <= other[0] < outer]


def unit(vector, otherwise=0):
    return vector / abs(vector) if abs(vector) > 1e-12 else otherwise


def smallest(angle):
    return math.remainder(angle, math.tau)


def influence(rule, me, distance, offset, heading):
    bearing = smallest(cmath.phase(offset) - me.heading) if distance else 0
    if distance < rule.repulsion_radius:
        return min(
            (smallest(heading + side * math.pi / 2 - me.heading) for side in (1, -1)), key=abs
        )
    return smallest(heading - me.heading) if distance < rule.orientation_radius else bearing


def bhooshan(rule, me):
    search = me.draw("angle", "search", rule.neighbours)
    radii = [rule.repulsion_radius, rule.orientation_radius, rule.attraction_radius]
    heeded = me.others[: rule.neighbours] or [(math.inf, 0, 0, 0)]
    zones = [sum(other[0] >= radius for radius in radii) for other in heeded]
    turns = [
        search[slot] if zones[slot] == 3 else influence(rule, me, *other[:3])
        for slot, other in enumerate(heeded)
    ]
    weights = [2 ** len({outer for outer in zones if outer > zone}) for zone in zones]
    return cmath.rect(1, me.heading + np.dot(turns, weights) / sum(weights))


def huth_wissel_or_aoki(rule, me):
    def off_nose(other):
        return abs(smallest(cmath.phase(other[1]) - me.heading)) if other[0] else 0

    visible = [o for o in me.within(0, rule.attraction_radius) if math.degrees(off_nose(o)) <= 150]
    heeded = visible[: rule.neighbours]
    if isinstance(rule, Aoki) and heeded:
        weights = np.cumsum([0.5**rank for rank in range(len(heeded))])
        chosen = sum(weights <= me.draw("uniform", "choice") * weights[-1])
        heeded = [sorted(heeded, key=off_nose)[chosen]]
    turn = me.draw("angle", "alone")
    if heeded:
        turn = sum(influence(rule, me, *other[:3]) for other in heeded) / len(heeded)
        turn += math.radians(15) * me.draw("normal", "turn")
    return cmath.rect(-math.log(math.prod(me.draw("uniform", "speed", 4))) / 4, me.heading + turn)


def weighted_zones(rule, me):
    near, middle, far = rule.repulsion_radius, rule.orientation_radius, rule.attraction_radius
    wanted = rule.self_weight * me.nose
    wanted += rule.repulsion_weight * unit(sum(-o[1] for o in me.within(0, near)))
    wanted += rule.orientation_weight * unit(
        sum(cmath.rect(1, o[2]) for o in me.within(near, middle))
    )
    wanted += rule.attraction_weight * unit(sum(o[1] for o in me.within(middle, far)))
    velocity = me.speed * unit(wanted, me.nose) + rule.velocity_noise * me.draw(
        "vector", "velocity"
    )
    return unit(velocity) if abs(velocity) > rule.max_speed_ratio else velocity


def sync(rule, me):
    force = 0
    for d, offset, heading, speed in me.within(1e-9, rule.sight_radius):
        spring = (
            rule.attraction_coefficient * offset / d**2 - rule.repulsion_coefficient * offset / d**4
        )
        force += (
            rule.attraction_weight * spring + rule.alignment_weight * cmath.rect(speed, heading) / d
        )
    velocity = me.speed * me.nose + force * DT
    return unit(velocity) * min(abs(velocity), rule.max_speed_ratio)


def barbaro(rule, me):
    trust = me.draw("normal", "orientation") if rule.random_orientation_weight else 1
    votes, speeds = [(rule.self_weight, me.nose)], [me.speed]
    for distance, offset, heading, speed in me.within(0, rule.attraction_radius):
        if distance < rule.repulsion_radius:
            votes.append((rule.repulsion_weight, -unit(offset)))
        elif distance < rule.orientation_radius:
            votes.append((trust, cmath.rect(1, heading)))
            speeds.append(speed)
        else:
            votes.append((rule.attraction_weight, unit(offset)))
    mean = sum(weight * vote for weight, vote in votes) / sum(abs(weight) for weight, _ in votes)
    noise = cmath.rect(1, rule.angular_noise * (2 * me.draw("uniform", "heading") - 1))
    speed = np.mean(speeds) + rule.speed_noise * (2 * me.draw("uniform", "speed") - 1)
    return speed * noise * (unit(mean, me.nose) if rule.normalise else mean)


def couzin(rule, me):
    def own(trait, mean):
        return mean + rule.variation * np.clip(me.draw("normal", trait, source="traits"), -3, 3)

    names = ("repulsion_radius", "orientation_radius", "attraction_radius")
    near, middle, far = (own(name, getattr(rule, name)) for name in names)
    me.others = me.others[: rule.neighbours or None]
    if too_close := me.within(0, near):
        wanted = -sum(unit(other[1]) for other in too_close)
    else:
        wanted = sum(cmath.rect(1, other[2]) for other in me.within(0, middle)) / 2
        wanted += sum(unit(other[1]) for other in me.within(middle, far)) / 2
    turn = smallest(cmath.phase(unit(wanted, me.nose) + me.pull) - me.heading)
    limit = math.radians(own("turn", rule.turn_limit_deg)) * DT
    return cmath.rect(own("speed", 1), me.heading + max(-limit, min(limit, turn)))


def viscido(rule, me):
    r_r, r_0, r_a = rule.repulsion_radius, rule.orientation_radius, rule.attraction_radius
    most = rule.max_force
    force = most * rule.random_force * me.draw("vector", "force")
    for r, offset, _, _ in me.within(0, rule.sight_radius)[: rule.neighbours]:
        if r < r_r:
            force += (most / (r_a if rule.as_printed else r_r) * r - most) * unit(offset)
        elif r_0 <= r < r_a:
            force += most / (r_a - r_0) * (r - (r_a if rule.as_printed else r_0)) * unit(offset)
        elif r >= r_a:
            force += most * unit(offset)
    speed = rule.swims + (me.speed - rule.swims) * math.exp(-rule.drag * DT)
    return speed * me.nose + force * DT


CASES = [
    (Bhooshan(), bhooshan),
    (Bhooshan(neighbours=5), bhooshan),
    (HuthWissel(), huth_wissel_or_aoki),
    (Aoki(), huth_wissel_or_aoki),
    (WeightedZones(self_weight=2, orientation_weight=0.7, velocity_noise=0.2), weighted_zones),
    (Sync(attraction_coefficient=1.3, max_speed_ratio=1.4), sync),
    (Barbaro(self_weight=3, angular_noise=0.7, speed_noise=0.1), barbaro),
    (Barbaro(random_orientation_weight=True, normalise=False), barbaro),
    (Couzin(variation=0.1, turn_limit_deg=900), couzin),
    (Couzin(variation=0.1, neighbours=3), couzin),
    (Viscido(orientation_radius=1.8, max_force=5, neighbours=8), viscido),
    (Viscido(orientation_radius=1.8, max_force=5, as_printed=True, drag=0, swims=False), viscido),
]


@pytest.mark.parametrize(("rule", "loop"), CASES, ids=[type(rule).__name__ for rule, _ in CASES])
@pytest.mark.parametrize("count", [1, 2, 3, 12])
def test_a_rule_is_its_equations(rule, loop, count):
    for seed in range(30):
        random = np.random.default_rng(seed)
        # From a crush, with the outer zones empty, to fish that see nobody.
        size = [0.2, 1, 3, 30][seed % 4]
        position = size * (random.normal(size=count) + 1j * random.normal(size=count))
        if seed % 3 == 0:
            position[-1] = position[0]
        heading, speed = random.uniform(-np.pi, np.pi, count), random.uniform(0.5, 1.6, count)
        pull = 0.5j * (np.arange(count) % 2)
        fish, neighbours = scene(rule, position, heading, speed, seed, DT, pull)
        expected = [loop(rule, Me(index, fish, position, heading, speed)) for index in range(count)]
        np.testing.assert_allclose(rule.steer(fish, neighbours), expected, atol=1e-9)


def test_speeds_follow_the_gamma_distribution():
    rule, count = HuthWissel(), 1000
    speed = np.abs(
        rule.steer(*scene(rule, np.arange(count) * 10j, np.zeros(count), np.ones(count)))
    )
    assert (speed.mean(), speed.var()) == pytest.approx((1, 1 / 4), abs=0.05)


@pytest.mark.parametrize("count", [1, 7])
def test_the_cartesian_odes_are_system_4(count):
    random, nu, omega = np.random.default_rng(count), 0.3, 0.2
    v, phi = random.uniform(0.5, 2, count), random.uniform(-3, 3, count)
    in_own_frame = acceleration(v * np.exp(1j * phi), nu, omega) * np.exp(-1j * phi)
    for k in range(count):
        v_dot = sum(v) * sum(math.cos(each - phi[k]) for each in phi) / count**2 - v[k] + nu
        v_phi_dot = sum(v) * sum(math.sin(each - phi[k]) for each in phi) / count**2 + omega
        assert in_own_frame[k] == pytest.approx(complex(v_dot, v_phi_dot))


@pytest.mark.parametrize(("dead_angle", "offset"), [(90, 3j), (0, -3), (180, 3), (180, 0)])
def test_a_neighbour_on_the_edge_of_the_dead_angle_is_seen(dead_angle, offset):
    rule = HuthWissel(dead_angle_deg=dead_angle, turn_noise_deg=0, speed_shape=0)
    position = np.array([0, offset], complex)
    wanted = rule.steer(*scene(rule, position, np.zeros(2), np.ones(2)))[0]
    assert wanted == pytest.approx(offset / 3 if offset else -1j)
