"""Overrides mean the same in any order, and what does not count is named."""

import itertools
import warnings

import pytest
from floors import save_map, two_rooms
from helpers import cli
from hypothesis import given
from hypothesis import strategies as st

import fish_school
from fish_school.common.errors import InputError
from fish_school.scenario.loading import ScenarioVariants, load_scenario
from fish_school.scenario.overrides import shorthand_overrides

CHANGES = {
    "rule.name": "cohesive",
    " rule . repulsion ": "50",
    "rule.neighbours": "3",
    "rule": "{name: aoki, neighbours: 5}",
    "motion": "{speed: 0.1}",
    "motion.mode": "smooth",
    "motion.speed": "0.15",
    "goal": "",
    "goal.weight": "2",
    "robots": "[{x: 0, y: 0}, {x: 1, y: 0}]",
    "robots.0": "{x: 0, y: 3}",
    "robots.0.x": "-2",
    "base.profile": "create3",
    "base.radius": "0.2",
}


def outcome(overrides):
    said = []
    try:
        return load_scenario("paper3", overrides, said.append), said
    except InputError as error:
        return str(error), said


@given(st.lists(st.sampled_from([*CHANGES]), min_size=2, unique=True).flatmap(st.permutations))
def test_order_changes_neither_the_scenario_nor_the_messages(keys):
    overrides = [f"{key}={CHANGES[key]}" for key in keys]
    assert outcome(overrides) == outcome(sorted(overrides))


@pytest.mark.parametrize(
    ("overrides", "text"),
    [
        (["rule.repulsion=50", " rule.name =cohesive"], "rule: {name: cohesive, repulsion: 50}"),
        (["rule.repulsion=50", "rule={name: cohesive}"], "rule: {name: cohesive, repulsion: 50}"),
        (["rule={repulsion: 50}", "rule.name=cohesive"], "rule: {name: cohesive, repulsion: 50}"),
        (["motion.mode=smooth", "motion={speed: 0.1}"], "motion: {mode: smooth, speed: 0.1}"),
        (["goal.x=1", "goal.y=2", "goal="], "goal: {x: 1, y: 2}"),
        (["robots.0.name=a", "robots=[{x: 0, y: 0}]"], "robots: [{name: a, x: 0, y: 0}]"),
        (["base.radius=0.2", "base.profile=create3"], "base: {profile: create3, radius: 0.2}"),
        (["seed=2", "seed= 2"], "seed: 2"),
    ],
)
def test_every_override_counts(scenario_file, overrides, text):
    expected = load_scenario(scenario_file(text))
    for order in itertools.permutations(overrides):
        assert load_scenario("school", order, pytest.fail) == expected


def test_the_python_api_takes_a_section_after_its_key():
    motion = fish_school.load_scenario(
        "school", {"motion.speed": 0.1, "motion": {"period": 1}}
    ).motion
    assert (motion.speed, motion.period) == (0.1, 1)


def test_overrides_reach_sections_and_list_items():
    scenario = load_scenario("paper3", ["motion.speed=1e-1", "robots.1.x=5", "base={stamped: on}"])
    assert (scenario.motion.speed, scenario.robots[1].x) == (0.1, 5)
    assert scenario.robots[0].base.stamped
    assert scenario.motion.advance == 0.127


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["motion.sped=1"], "override: motion.sped: unknown key; did you mean 'speed'"),
        (["motion.speed"], "not of the form key=value"),
        (["robots.7.x=1"], "robots has no '7', since it is a list of 3"),
        (["duration.x=1"], "duration has no 'x'"),
        (["robots.0.x=1", "robots=5"], "robots has no '0', since it is '5'"),
        (["rule.nonsense=1", "rule.name=cohesive"], "rule.nonsense: unknown key"),
    ],
)
def test_bad_overrides(overrides, message):
    assert message in outcome(overrides)[0]


@pytest.mark.parametrize(
    "overrides",
    [["motion.speed=0.1", "motion.speed=0.15"], ["motion.speed=0.15", "motion={speed: 0.1}"]],
)
def test_a_key_that_is_given_twice_draws_a_warning(overrides):
    scenario, said = outcome(overrides)
    assert scenario.motion.speed == 0.15
    assert said == ["motion.speed is given twice; using 0.15, and not 0.1"]


@pytest.mark.parametrize("spelt_out", ["rule.name=aoki", "rule={name: aoki}"])
def test_a_flag_yields_to_set_with_a_warning(spelt_out):
    with pytest.warns(UserWarning, match="using aoki, and not cohesive"):
        overrides = shorthand_overrides({"rule": "cohesive"}, [spelt_out])
    assert load_scenario("school", overrides) == load_scenario("school", ["rule.name=aoki"])


def test_a_change_of_rule_names_what_it_drops_of_the_file():
    scenario, said = outcome(["rule.name=aoki"])
    assert (scenario.rule.neighbours, scenario.rule.orientation_radius) == (4, 1.016)
    assert said == ["changing the rule from bhooshan to aoki drops rule.neighbours=2"]
    assert outcome(["rule.name=aoki", "rule.neighbours=3"])[1] == []


def test_a_command_prints_a_warning_as_one_line():
    result = cli("sim", "--set=seed=2", "--seed=3", "--duration=0.1")
    assert result.stderr == "fish-school: seed is given twice; using 2, and not 3\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("varied", ["motion.speed=0.15", "motion={speed: 0.15}"])
@pytest.mark.parametrize("fixed", ["motion.speed=0.1", "motion={speed: 0.1}"])
def test_a_variant_outranks_the_overrides_and_keeps_the_rest(fixed, varied):
    variants = ScenarioVariants("school", [fixed, "rule.neighbours=3", "motion.period=1"])
    scenario = variants.load([varied, "rule.name=aoki"])
    assert (scenario.motion.speed, scenario.motion.period, scenario.rule.neighbours) == (0.15, 1, 3)


def test_variants_give_each_warning_once(scenario_file):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        variants = ScenarioVariants(scenario_file(""), ["dt=0.1", "dt=0.2"])
        for seed in range(3):
            variants.load([f"seed={seed}"])
    assert len(said) == 2


def test_variants_read_the_file_and_its_map_once(tmp_path, scenario_file):
    map_file, path = save_map(tmp_path, two_rooms()), scenario_file("world: {map: map.yaml}")
    expected, variants = load_scenario(path, ["seed=3"]), ScenarioVariants(path, [])
    variants.load(["seed=2"])
    map_file.unlink()
    scenario_file("spoilt")
    assert variants.load(["seed=3"]) == expected
    assert variants.load(["world.map="]).world.occupancy is None
