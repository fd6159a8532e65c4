import numpy as np
import pytest
from helpers import simulation_of

from fish_school.analysis.measuring.measures import nearest_distances
from fish_school.common.errors import InputError
from fish_school.rules.registry import BUILT_IN
from fish_school.scenario.loading import load_scenario, shipped_scenarios
from fish_school.sim.point_fish import neighbour_search
from fish_school.sim.point_fish.state import initial_state

POINTS = "motion.mode=particle"


@pytest.mark.parametrize("world", ["{start_size: 25}", "{torus: [30, 11]}", "{torus: [30, 5]}"])
@pytest.mark.parametrize("rule", ["barbaro", "barbaro, neighbours: 4", "bhooshan"])
@pytest.mark.parametrize("count", [1, 2, 150])
def test_the_search_finds_what_trying_all_pairs_does(monkeypatch, world, rule, count):
    monkeypatch.setattr(neighbour_search, "_PAIRS_PER_BLOCK", 300)
    monkeypatch.setattr(neighbour_search, "_CANDIDATES_PER_JOB", 2000)
    scenario = load_scenario(
        "school", [POINTS, f"robots={count}", f"world={world}", f"rule={{name: {rule}}}"]
    )
    state = initial_state(scenario, [1, 2], np.arange(2 * count))
    state.position[count - 1] = state.position[0]
    found, decided = neighbour_search.search(scenario, state), []
    for job in found.jobs():
        for places, neighbours in found.blocks(job):
            for slot, me in enumerate(found.fish.number[found.rows[places]]):
                mates = [j for j in range(2 * count) if j != me and j // count == me // count]
                apart = np.abs(scenario.world.shortest(state.position[mates] - state.position[me]))
                expected = np.sort(apart[apart < scenario.rule.sight])[
                    : scenario.rule.slots or None
                ]
                present = neighbours.present[slot]
                np.testing.assert_allclose(np.sort(neighbours.distance[slot, present]), expected)
                np.testing.assert_allclose(
                    np.sort(np.abs(neighbours.offset[slot, present])), expected
                )
                np.testing.assert_allclose(np.abs(neighbours.direction[slot]), present)
                decided.append(me)
    assert sorted(decided) == list(range(2 * count))


@pytest.mark.parametrize("world", ["{start_size: 25}", "{torus: [40, 15]}"])
@pytest.mark.parametrize("rule", ["bhooshan", "viscido", "barbaro, neighbours: 4"])
def test_guessing_the_nearest_changes_nothing(monkeypatch, world, rule):
    def simulation():
        changes = [POINTS, "robots=700", "duration=0.3", f"world={world}", f"rule={{name: {rule}}}"]
        made = simulation_of(*changes, seeds=[1, 2])
        position = made.state.position
        position[:60] = np.floor(position[:60].real / 4) + 1j * np.floor(position[:60].imag / 4)
        return made

    expected = simulation().finish()
    monkeypatch.setattr(neighbour_search, "_MANY_FISH", 0)
    guessing = simulation()
    assert neighbour_search.search(guessing.scenario, guessing.state)._guessing
    np.testing.assert_allclose(guessing.finish().position, expected.position, atol=1e-12, rtol=0)


@pytest.mark.parametrize("rule", BUILT_IN)
def test_a_run_depends_on_neither_blocks_nor_other_seeds(monkeypatch, rule):
    changes = [POINTS, f"rule.name={rule}", "robots=80", "duration=0.5", "world.torus=[16, 16]"]
    alone = simulation_of(*changes, "seed=2")
    expected = alone.finish()
    monkeypatch.setattr(neighbour_search, "_PAIRS_PER_BLOCK", 200)
    monkeypatch.setattr(neighbour_search, "_CANDIDATES_PER_JOB", 1000)
    together = simulation_of(*changes, seeds=[1, 2, 3])
    np.testing.assert_allclose(together.finish().position[1], expected.position[0], atol=1e-7)
    assert together.min_separation[1] == pytest.approx(alone.min_separation[0])


def test_a_fish_swims_round_the_torus():
    changes = ["robots=[{x: 9, y: 1, heading_deg: 0}]", "world.torus=[10, 4]", "rule.variation=0"]
    assert simulation_of(
        *changes, "duration=6", scenario="couzin"
    ).finish().position == pytest.approx(1 + 1j)


def test_the_closest_approach_is_that_of_every_step():
    simulation = simulation_of("duration=5", scenario="couzin")
    each_step = [nearest_distances(poses.position[0]).min() for _, poses in simulation.run()]
    assert simulation.min_separation[0] == pytest.approx(min(each_step[:-1]))


def test_position_noise_moves_a_fish_without_turning_it():
    changes = ["robots=1", "rule.velocity_noise=0", "rule.position_noise=0.5", "duration=0.1"]
    simulation = simulation_of(*changes, scenario="weighted_zones", seeds=range(2000))
    start, end = simulation.poses, simulation.finish()
    np.testing.assert_allclose(end.heading, start.heading)
    drift = end.position - start.position - 0.1 * np.exp(1j * start.heading)
    assert drift.real.std() == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize("name", sorted(shipped_scenarios()))
def test_every_shipped_scenario_runs(name):
    simulation = simulation_of("duration=3", scenario=name)
    start, end = simulation.poses, simulation.finish()
    assert np.isfinite(end.position).all()
    assert np.any(end.position != start.position)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["world.torus=[9, 9]"], "needs motion.mode: particle"),
        ([POINTS, "world.arena=[0, 0, 9, 9]"], "point fish have no arena"),
        ([POINTS, "robots=1e9"], "from 1 to 20000000 point fish"),
    ],
)
def test_worlds_that_do_not_suit_the_fish(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("school", changes)
