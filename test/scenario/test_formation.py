import re

import numpy as np
import pytest

from fish_school.common.errors import InputError
from fish_school.scenario.advice import advice
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.saving import as_yaml
from fish_school.scenario.shapes import SHAPES
from fish_school.scenario.spacing import guard_distance

pytestmark = pytest.mark.filterwarnings("ignore:.* is given twice")
OWN = "formation.points=[[0, 0], [-1, 1], [-1, -1], [-2, 0], [-3, 0]]"


def nearest(slots):
    return np.sort(np.abs(slots[:, None] - slots), axis=1)[:, 1]


@pytest.mark.parametrize("shape", SHAPES)
def test_neighbouring_slots_are_a_spacing_apart(shape):
    scenario = load_scenario("school", [f"formation={{shape: {shape}, spacing: 1.5}}"])
    assert scenario.slots(1) == [0]
    for count in range(2, 31):
        slots = scenario.slots(count)
        assert (len(slots), abs(slots.mean())) == (count, pytest.approx(0))
        assert nearest(slots).min() == pytest.approx(1.5)
        assert nearest(slots).max() < 1.5 * 1.12, "a grid's last row may stand between columns"


@pytest.mark.parametrize(
    ("shape", "length", "width"),
    [
        ("line", 0, 4),
        ("column", 4, 0),
        ("wedge", 3**0.5, 2),
        ("grid", 1, 2),
        ("ring", 1.539, 1.618),
    ],
)
def test_shapes_lie_as_their_names_say(shape, length, width):
    slots = SHAPES[shape](5)
    assert (np.ptp(slots.real), np.ptp(slots.imag)) == pytest.approx((length, width), abs=1e-3)
    assert slots[0].real == slots.real.max()


def test_points_alone_are_a_shape_and_the_first_are_filled_first():
    scenario = load_scenario("school", [OWN])
    assert scenario.slots(4) == pytest.approx([1, 1j, -1j, -1])
    assert not load_scenario("school", [OWN, "formation.shape=none"]).has_shape


def test_points_beside_a_named_shape_wait_for_their_turn():
    scenario = load_scenario("school", [OWN, "formation.shape=line"])
    assert [*advice(scenario, "builtin")] == [
        "formation.points is not used until the shape is custom"
    ]
    assert scenario.with_shape("custom").slots(4)[0] == 1


def test_a_spacing_beside_points_draws_a_remark():
    (remark,) = advice(load_scenario("school", [OWN, "formation.spacing=3"]), "builtin")
    assert "spacing has no effect" in remark


@pytest.mark.parametrize("changes", [[], ["base.profile=turtlebot4", "motion.speed=0.2"]])
def test_a_spacing_is_refused_with_the_least_that_is_not(changes):
    def load(spacing):
        return load_scenario("school", [*changes, f"formation={{shape: ring, spacing: {spacing}}}"])

    with pytest.raises(InputError, match=r"formation\.spacing: 0\.5 m is too close") as refusal:
        load(0.5)
    least = float(re.search(r"the least that works is (\S+) m", str(refusal.value))[1])
    assert least > guard_distance(load(least))
    with pytest.raises(InputError):
        load(least - 0.01)
    assert nearest(load("null").slots(4)) == pytest.approx(max(0.9, least))


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        (["formation.shape=wege"], "did you mean 'wedge'"),
        (["formation.shape=custom"], "too few: 4 robots need 4 points, not 0"),
        ([OWN, "robots=6"], "formation.points: too few: 6 robots need 6 points, not 5"),
        ([OWN, "formation.points.3=[0, 0.3]"], r"points.3: is 0.3 m from \[0.0, 0.0\].* 0.80 m"),
        ([OWN, "formation.points.3=[0, 1e4]"], "must be within 1,000 m"),
        ([OWN, "formation.points.3=[0]"], "must be a list of 2 values"),
        (["formation.shape=grid", "robots=101"], "at most 100 robots"),
        (["formation.shape=grid", "motion.mode=particle"], "needs robots"),
        (["formation.shape=grid", "goal={x: 1, y: 1, informed: 0.5}"], "know the goal"),
    ],
)
def test_a_formation_that_cannot_be_kept_is_refused(changes, error):
    with pytest.raises(InputError, match=error):
        load_scenario("school", changes)


@pytest.mark.parametrize(
    "order", ["", "star", "ring x", "ring nan", "ring -1", "none 2", "ring 1 2"]
)
def test_a_bad_order_is_refused(order):
    with pytest.raises(InputError):
        load_scenario().with_shape(order)


def test_a_formation_is_saved(scenario_file):
    scenario = load_scenario("school", [OWN, "formation.shape=none", "formation.spacing=2"])
    assert load_scenario(scenario_file(as_yaml(scenario))) == scenario
