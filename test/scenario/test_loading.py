import time

import pytest

from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario, shipped_scenarios
from fish_school.scenario.model import Scenario

SAMPLE = """\
# Fische für das Labor
seed: 7
robots:
  - {name: a, x: 0, y: 0, heading_deg: 50}
  - {name: b, x: 1, y: -1}
rule:
  neighbours: 3
"""


@pytest.mark.parametrize("name", sorted(shipped_scenarios()))
def test_shipped_scenarios_load_by_name_and_by_path(name):
    assert load_scenario(name) == load_scenario(str(shipped_scenarios()[name]))


def test_every_key_is_optional_and_the_defaults_are_the_school(scenario_file):
    path = scenario_file("rule:\nmotion:\n")
    assert load_scenario(path, warn=pytest.fail) == Scenario() == load_scenario()


@pytest.mark.parametrize("text", ["", "# nothing\n", "---\n", "{}", "\t\n"])
def test_an_empty_file_is_the_default_school_with_a_warning(scenario_file, text):
    with pytest.warns(UserWarning, match="scenario.yaml has no settings"):
        assert load_scenario(scenario_file(text)) == Scenario()


@pytest.mark.parametrize(
    "text",
    [
        "seed: 7\t# a comment\nrobots: 3",
        "seed:\t7\nrobots\t:\t3",
        "seed: 7\t\nrobots: 3 \t ",
        "\t\nseed: 7\n \t\n\t# a comment\nrobots: 3",
        "motion:\t\n  mode:\t'quark'\t\n\t\n  speed: 0.127\nseed: 7\nrobots: 3",
        "{\tseed: 7,\n\trobots:\t3\t}",
        "---\t\nseed: &a\t7\nrobots: 3",
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_tabs_separate_as_spaces_do(scenario_file, text, newline):
    assert load_scenario(scenario_file(text.replace("\n", newline))) == Scenario(seed=7, robots=3)


@pytest.mark.parametrize("quote", ["'", '"', ""])
def test_tabs_within_text_stay(quote):
    scenario = load_scenario("school", [f"gazebo={{world:\t{quote}a\tb{quote}\t}}"])
    assert scenario.gazebo.world == "a\tb"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_change_nothing(scenario_file, encoding, newline):
    saved = load_scenario(scenario_file(SAMPLE.replace("\n", newline).encode(encoding)))
    assert saved == load_scenario(scenario_file(SAMPLE))
    assert (saved.seed, saved.robots[1].y, saved.rule.neighbours) == (7, -1, 3)


@pytest.mark.parametrize(
    ("text", "value"), [("1", 1), ("1.0", 1), ("1e-2", 0.01), (".5", 0.5), ("'2'", 2), ("010", 10)]
)
def test_numbers_in_any_spelling(scenario_file, text, value):
    assert load_scenario(scenario_file(f"motion: {{speed: {text}}}")).motion.speed == value


def test_whole_numbers_keep_every_digit(scenario_file):
    scenario = load_scenario(scenario_file("seed: 9007199254740993\nrobots: 1e1"))
    assert (scenario.seed, scenario.robots) == (9007199254740993, 10)


@pytest.mark.parametrize("name", ["no", "on", "True", "nan", "e1"])
def test_names_stay_text(scenario_file, name):
    scenario = load_scenario(scenario_file(f"robots: [{{name: {name}, x: 0, y: 0}}]"))
    assert scenario.robots[0].name == name


def test_anchors_and_merges(scenario_file):
    text = "robots:\n- &a {name: a, x: 0, y: 2}\n- {<<: *a, name: b, x: 1}"
    second = load_scenario(scenario_file(text)).robots[1]
    assert (second.name, second.x, second.y) == ("b", 1, 2)


def test_a_robot_overrides_the_shared_base(scenario_file):
    text = "base: {stamped: true}\nrobots: [{x: 0, y: 0}, {x: 1, y: 0, base: {radius: 0.3}}]"
    bases = [robot.base for robot in load_scenario(scenario_file(text)).robots]
    assert [(base.stamped, base.radius) for base in bases] == [(True, 0.124), (True, 0.3)]


def test_another_make_of_base_inherits_the_pose_source_but_not_the_size(scenario_file):
    text = (
        "base: {radius: 0.1, pose_source: mocap}\nrobots: [{x: 0, y: 0, base: {profile: create3}}]"
    )
    base = load_scenario(scenario_file(text)).robots[0].base
    assert (base.radius, base.pose_source) == (0.175, "mocap")


TWO = "robots:\n- {name: a, x: 0, y: 0}\n- "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nrule:\n  neighbors: 2", r":3: rule.neighbors: unknown key.*mean 'neighbours'"),
        ("Seed: 1", r":1: Seed: unknown key; did you mean 'seed'"),
        ("rule: {nme: x}", r"rule.nme: unknown key; did you mean 'name'"),
        (TWO + "{x: 1, y: 0, heading: 3}", r":3: robots.1.heading: .*mean 'heading_deg'"),
        ("seed: 1\ndt: 0.1\nseed: 2", r":3: seed: duplicate key.*yaml:1"),
        ("rule:\n  orientation_radius: 0.5", r":2: rule.orientation_radius: radii out of order"),
        ("\nrule: {repulsion_radius: 2}", r":2: .*at least repulsion_radius \(2.0\)"),
        ("dt: .nan", r":1: dt: must be a finite number"),
        ("dt: NaN", r":1: dt: must be a finite number"),
        ("duration: 1e999999999", r"duration: must be a finite number"),
        ("dt: 0,05", r"write decimals with a point"),
        ("dt: 0", r"dt: must be at least 0.001"),
        ("dt:", r"dt: must be a finite number \(in s\), not nothing"),
        ("dt: true", r"dt: must be a finite number"),
        ("seed: 1.5", r"seed: must be a whole number"),
        ("base: {stamped: maybe}", r"base.stamped: must be true, false or auto"),
        ("base: {detect_lidar: maybe}", r"base.detect_lidar: must be true or false"),
        ("base: {odom_topic: my odom}", r"base.odom_topic: .* not a ROS topic name"),
        ("motion: {mode: quirk}", r"motion.mode: .*did you mean 'quark'"),
        ("motion: fast", r"motion: must be a section"),
        ("rule:\n  name: bushan", r":2: rule.name: .*did you mean 'bhooshan'"),
        (TWO + "{name: a, x: 1, y: 0}", r":3: robots.1.name: duplicate robot name 'a'"),
        (TWO + "{name: fish-2, x: 1, y: 0}", r":3: robots.1.name: 'fish-2' is not a legal"),
        (TWO + "{name: 2b, x: 1, y: 0}", r"'2b' is not a legal"),
        (TWO + "{name: b, x: 0.2, y: 0}", r":3: robots.1: b overlaps a .*0.200 m.*0.248 m"),
        (TWO + "{name: b, x: 1}", r":3: robots.1: the key 'y' is missing"),
        ("robots: []", r"robots: must be from 1 to 500"),
        ("robots: {a: 1}", r"robots: must be a count, or a list"),
        ("world: {arena: [1, 1, 0, 2]}", r"world.arena: must be \[xmin"),
        ("world: {arena: [1, 2]}", r"world.arena: must be a list of 4"),
        ("world: {obstacles: [{x: 0, y: 0}]}\n" + TWO + "{x: 1, y: 0}", r":3: robots.0: a starts"),
        ("link: {outages: [{robot: fsh1, start: 1, duration: 1}]}", r"did you mean 'fish1'"),
        ("link: {loss: 30}", r"link.loss: must be at least 0 and at most 1"),
        ("base: {profile: turtlebot3}", r"base.profile: 'turtlebot3' is unknown"),
        ("motion: {speed: 0.005}", r"motion.speed: is within the dead band"),
        ("version: 2", r"version: must be at least 1 and at most 1"),
        ("- 1", r"must be a section"),
        ("rule:\n\tname: x", r":2: not valid YAML.*spaces, not tabs"),
        ("```yaml\nseed:\t7\n```", r":1: not valid YAML.*any token \('`'\)$"),
        ("seed: 1\n---\nseed: 2", r"single document"),
        ("rule:\n  name: x\n  \tneighbours: 2", r":3: not valid YAML.*spaces, not tabs"),
        (b"seed: 1\x01", r"not a text file"),
        ("base: {radius: 30cm}", r"base.radius: must be a finite number \(in m\), not '30cm'"),
        ("base: {radius: 30}", r"at most 10 \(in m\), not 30"),
        (TWO + "{x: 1, y: 0, heading_deg: 1rad}", r"number \(in degrees\)"),
        ("world: {walls: [[0, 0, 1, 2m]]}", r"world.walls.0.3: .* number \(in m\)"),
        ("world: {arena: 3x3}", r"must be a list \(in m\)"),
        ("link: {loss: 5%}", r"write 30% as 0.3"),
        ("base: {profile: waffle}", r"did you mean 'turtlebot3_waffle'"),
        ("motion: {mode: fast}", r"'fast' is unknown; choices: particle, quark, smooth$"),
        ("seed: 2\nspeed: 0.1", r":2: speed: .*mean 'motion.speed'"),
        ("robots: [{x: 0, y: 0, yaw: 1}]", r":1: robots.0.yaw: .*choices: .*heading_deg"),
        ("motion.speed: 0.1", r"write `motion: \{speed: \.\.\.\}`"),
    ],
)
def test_mistakes_are_named_with_their_place(scenario_file, text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(scenario_file(text))


BOMB = "a0: &a0 [x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 300_000, "limit of 256 KiB"),
        (BOMB, "limit of 20000 values"),
        ("a: &a [*a]", "limit of 20 levels"),
        ("a: &a {<<: *a}", "limit of 20 levels"),
        ("a: " + "[" * 200_000, "limit of 20 levels|maximum nesting depth"),
        ("robots: 1000000000000", "from 1 to 500"),
        ("robots: [&a {x: 0, y: 0}" + ", *a" * 500 + "]", "from 1 to 500"),
    ],
    ids=["size", "aliases", "cycle", "merge cycle", "depth", "count", "list"],
)
def test_input_past_a_limit_is_refused_at_once(scenario_file, text, message):
    path, started = scenario_file(text), time.process_time()
    with pytest.raises(InputError, match=message):
        load_scenario(path)
    assert time.process_time() - started < 1


def test_a_missing_scenario_suggests_a_shipped_one():
    with pytest.raises(InputError, match="did you mean 'paper3'"):
        load_scenario("papr3")
