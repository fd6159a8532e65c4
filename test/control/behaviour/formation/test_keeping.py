"""Quick forms of benchmarks/shapes.py, all over the faulty link."""

import numpy as np
import pytest
from helpers import simulation_of

from benchmarks import shapes
from benchmarks.contacts import LINKS
from fish_school.scenario.shapes import SHAPES

FAULTY = f"link={LINKS['faulty']}"
SEEDS = range(1, 7)


def passes(found):
    return found["passed"].all() and not found["contacts"].any()


def test_a_line_abreast_forms_and_travels():
    assert passes(shapes.forming([FAULTY, "robots=6", "formation.shape=line"], SEEDS))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "mode"), [*((each, "quark") for each in SHAPES), ("ring", "smooth")]
)
def test_every_shape_forms_at_the_least_spacing(shape, mode):
    formation = f"formation={{shape: {shape}, spacing: 0.8}}"
    assert passes(shapes.forming([FAULTY, "robots=12", formation, f"motion.mode={mode}"], SEEDS))


@pytest.mark.slow
@pytest.mark.parametrize(("old", "new"), [("line", "column"), ("ring", "wedge")])
def test_a_shape_changes_on_the_move(old, new):
    assert passes(shapes.changing([FAULTY, f"formation.shape={old}"], SEEDS, new))


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "y"), [("line", 9), ("column", -9), ("wedge", -9)])
def test_a_shape_turns_as_one_body_and_arrives(shape, y):
    assert passes(shapes.turning([FAULTY, f"formation.shape={shape}", f"goal.y={y}"], SEEDS))


@pytest.mark.slow
@pytest.mark.parametrize("journey", [shapes.door, shapes.office])
def test_a_wedge_passes_doors_and_forms_again(journey):
    assert passes(journey([FAULTY], SEEDS))


@pytest.mark.slow
def test_a_shape_roams_an_arena():
    changes = [FAULTY, "robots=4", "formation.shape=line", "world.arena=[-3, -3, 3, 3]"]
    trial = shapes.Trial(changes, SEEDS)
    log = trial.run(150)
    assert log.error[40:].max() < 0.25
    travelled = np.abs(np.diff(log.position[40::5].mean(axis=2), axis=0)).sum(axis=0)
    assert travelled.min() > 6, "further than the arena is wide"
    assert not trial.contacts.any()


def test_a_shape_rests_beside_a_goal_in_a_corner():
    changes = ["robots=4", "formation.shape=grid", "world.arena=[-2, -2, 2.5, 2.5]"]
    trial = shapes.Trial([FAULTY, *changes, "goal={x: 2.2, y: 2.2}"], SEEDS)
    log = trial.run(90, shapes.all_rest)
    assert log.resting[-1].all()
    assert log.error[-1].max() < 0.1
    assert np.abs(log.position[-1] - (2.2 + 2.2j)).min(axis=1).max() < 1, "as the manual says"
    assert not trial.contacts.any()


@pytest.mark.slow
def test_a_shape_that_has_no_room_at_the_goal_arrives_as_a_school():
    changes = ["robots=6", "formation.shape=line", "rule.name=cohesive", "goal={x: 1, y: 0}"]
    trial = shapes.Trial([*changes, "world={arena: [-2, -2, 2, 2], start: [-1, 0]}"], SEEDS)
    log = trial.run(120, shapes.all_rest)
    assert log.resting[-1].all()
    assert not trial.planner.in_shape.any()


@pytest.mark.slow
def test_a_shape_forms_on_a_vast_floor():
    trial = shapes.Trial(["formation.shape=line", "world.arena=[-900, -900, 900, 900]"], SEEDS)
    assert trial.run(30).error[-1].max() < 0.1


def test_a_shape_of_ones_own_keeps_its_left_and_right():
    points = np.array([0, -1, -2, -2 + 1j])
    trial = shapes.Trial(["formation.points=[[0, 0], [-1, 0], [-2, 0], [-2, 1]]"], SEEDS)
    trial.run(30)
    for position, heading in zip(*trial.simulation.poses, strict=True):
        seen = (position - position.mean()) / np.exp(1j * np.angle(np.exp(1j * heading).sum()))
        assert np.abs(seen[:, None] - (points - points.mean())).min(axis=0).max() < 0.2


def test_with_no_shape_the_rule_steers_again():
    simulation = simulation_of("formation={shape: line, spacing: 1.5}", "rule.name=cohesive")
    while simulation.time < 30:
        simulation.step()
    assert np.abs(simulation.poses.position - simulation.poses.position.T).max() > 4.3
    simulation.controller.planner.set_formation(simulation.scenario.with_shape("none"))
    while simulation.time < 90:
        simulation.step()
    assert np.abs(simulation.poses.position - simulation.poses.position.T).max() < 3
    assert simulation.controller.planner.rule_follower.heeded.any()


def test_the_shape_none_changes_nothing():
    runs = [simulation_of("duration=10", *more).finish() for more in [[], ["formation.shape=none"]]]
    assert np.array_equal(*runs)
