from itertools import permutations

import numpy as np
import pytest
from helpers import cli_json

from fish_school.analysis.measuring.formation import formation_error
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.shapes import SHAPES


def by_trying_every_assignment(position, slots):
    offset, each = position - position.mean(), np.array([*permutations(slots)])
    turn = np.exp(1j * np.angle(each.conj() @ offset))
    return np.sqrt((np.abs(offset - each * turn[:, None]) ** 2).mean(axis=1)).min()


@pytest.mark.parametrize("shape", SHAPES)
def test_it_is_the_least_over_all_assignments_and_rigid_motions(shape):
    scenario, random = (
        load_scenario("school", [f"formation.shape={shape}"]),
        np.random.default_rng(1),
    )
    slots = scenario.slots(6)
    for noise in [0, 0.05, 0.3, 1] * 3:
        position = random.permutation(slots) + noise * random.normal(size=(6, 2)) @ [1, 1j]
        position = position * np.exp(7j * random.random()) + (30 - 8j)
        expected = by_trying_every_assignment(position, slots)
        assert formation_error(position, scenario) == pytest.approx(expected, abs=1e-9)


def test_neither_a_larger_shape_nor_a_mirrored_one_fits():
    scenario = load_scenario("school", ["formation.points=[[0, 0], [1, 0], [2, 0], [2, 1]]"])
    slots = scenario.slots(4)
    assert formation_error(1.3 * slots, scenario) == pytest.approx(0.3 * slots.std())
    assert formation_error(slots.conj(), scenario) > 0.2
    assert formation_error(np.append(slots, 5), scenario) == np.inf


@pytest.mark.slow
def test_a_run_and_its_file_report_it(tmp_path):
    out, ring = tmp_path / "run.csv", "--set=formation.shape=ring"
    simulated = cli_json("sim", ring, "--duration=20", "--out", out, "--plot", tmp_path / "a.png")
    assert simulated["formation_error"] < 0.1
    scenario = tmp_path / "ring.yaml"
    scenario.write_text("formation: {shape: ring}")
    read = cli_json("analyze", out, "--scenario", scenario)
    assert read["formation_error"] == pytest.approx(simulated["formation_error"], abs=1e-5)
    assert cli_json("analyze", out)["formation_error"] is None
