"""What is refused before a node starts, and what RViz is told."""

import pytest
import yaml
from helpers import ROOT, cli

from fish_school import InputError, load_scenario
from fish_school.ros.launching.params_file import ParamsFile
from fish_school.ros.launching.plan import LaunchOptions, plan
from fish_school.ros.launching.rviz import write_configuration


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 3", "has no `ros__parameters:` section"),
        ("amcl: {beams: 3}", "has no `ros__parameters:` section"),
        ("/**:\n\tros__parameters: {}", "use spaces, not tabs"),
        ("/**: {ros__parameters: {robots: 6}}", "give it as robots:="),
        ("/**: {ros__parameters: {namespace: lab}}", "give it as namespace:="),
        ("/**/controller: {ros__parameters: {robots: 6}}", "give it as robots:="),
        ("/**: {ros__parameters: {seed: 5}}", "would undo the 9 that was given"),
        ("fish2: {controller: {ros__parameters: {use_sim_time: no}}}", "must be true in this"),
        ("/*/controller: {ros__parameters: {scenario: lab}}", "scenario: must be "),
    ],
)
@pytest.mark.slow
def test_a_bad_parameter_file_is_refused(scenario_file, text, message):
    result = cli("run", "--params-file", scenario_file(text), "--seed=9", "--duration=1")
    assert result.returncode == 2
    assert message in result.stderr


def test_a_parameter_file_is_taken_as_ros_takes_it(tmp_path):
    text = """# für alle
/**: {ros__parameters: {motion: {max_speed: 0.2}, use_sim_time: true}}
/fleet_manager: {ros__parameters: {robots: [r1, r2], rate: 1, rate: 2}}
/**: {ros__parameters: {motion: {speed: 0.1}, seed: 9}}
/fish2/controller: {ros__parameters: {motion.speed: 0.14}}
"""
    file = tmp_path / "shared.yaml"
    file.write_bytes(text.encode("cp1252"))
    pytest.importorskip("rclpy")
    nodes = plan("school", ["seed=9"], LaunchOptions(params_file=file), tmp_path)
    clean = text.replace("ü", "\N{REPLACEMENT CHARACTER}")
    assert [node.params_file.read_text(encoding="utf-8") for node in nodes] == [clean] * 6


def test_ros_is_handed_no_tabs_that_its_libyaml_refuses(tmp_path):
    file = tmp_path / "tabs.yaml"
    file.write_text("\t# all\n/**:\t\n\t\n  ros__parameters:\n    a:\t['b\tc']\t\n")
    copy = ParamsFile(file).clean_copy(tmp_path).read_text()
    assert yaml.load(copy, yaml.CSafeLoader) == {"/**": {"ros__parameters": {"a": ["b\tc"]}}}


def test_a_parameter_file_cannot_undo_a_key_that_was_given_in_a_section(tmp_path):
    file = tmp_path / "slow.yaml"
    file.write_text("/**: {ros__parameters: {motion.speed: 0.05}}")
    with pytest.raises(InputError, match=r"would undo the 0\.1"):
        plan("school", ["motion={speed: 0.1}"], LaunchOptions(params_file=file), tmp_path)


@pytest.mark.slow
def test_a_shared_file_cannot_start_physical_robots(lab, scenario_file):
    lab, file = lab(), scenario_file("/**: {ros__parameters: {autostart: true}}", "nav2.yaml")
    lab.spawn("run", ..., "--sim=none", "--params-file", file)
    assert "waiting for `fish-school start`" in lab.statuses.until("a", "stopped")["reason"]
    assert lab.a.driven == 0


@pytest.mark.parametrize("rule", ["cmd_vel", "a=b", "__ns:=/lab"])
def test_a_remap_must_rename_a_topic(rule):
    assert "does not rename a topic" in cli("run", "--remap", rule).stderr


def test_every_node_has_a_ros2_run_name():
    nodes = {path.stem.removesuffix("_node") for path in ROOT.glob("fish_school/ros/*_node.py")}
    assert len(nodes) == 5
    for name in nodes:
        assert f"fish_school.ros.{name}_node " in (ROOT / "scripts" / name).read_text()
        assert f'"scripts/{name}"' in (ROOT / "setup.py").read_text()


def topics_in(displays):
    for display in displays:
        yield from [display["Topic"]["Value"]] if "Topic" in display else []
        yield from topics_in(display.get("Displays", []))


@pytest.mark.parametrize("has_tf", [False, True])
def test_rviz_is_given_the_schools_topics_and_its_floor(tmp_path, has_tf):
    changes = {"namespace": "lab", "robots": 1, "base.scan_topic": "scan"}
    scenario = load_scenario("school", changes | {"world.arena": [0, 0, 10, 4]})
    document = yaml.safe_load(write_configuration(scenario, has_tf, tmp_path).read_text())
    manager = document["Visualization Manager"]
    assert list(topics_in(manager["Displays"] + manager["Tools"])) == [
        "/lab/fish_school/markers",
        *(["/lab/fish1/odom", "/lab/fish1/scan"] if has_tf else []),
        "/lab/goal_pose",
    ]
    assert [manager["Views"]["Current"][axis] for axis in "XY"] == [5, 2]
