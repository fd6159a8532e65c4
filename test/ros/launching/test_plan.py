"""What is refused before a node starts, and what RViz is told."""

import pytest
import yaml
from helpers import ROOT, cli

from fish_school import load_scenario
from fish_school.ros.launching.rviz import write_configuration


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 3", "has no `ros__parameters:` section"),
        ("/**:\n\tros__parameters: {}", "indent with spaces"),
        ("/**: {ros__parameters: {robots: 6}}", "give it as robots:="),
        ("/**: {ros__parameters: {namespace: lab}}", "give it as namespace:="),
    ],
)
def test_a_bad_parameter_file_is_refused(scenario_file, text, message):
    result = cli("run", "--params-file", scenario_file(text), "--duration=1")
    assert result.returncode == 2
    assert message in result.stderr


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
