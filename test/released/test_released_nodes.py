"""Each node still starts by `python -m`, with the topics and the parameters that it had."""

import pytest
from probe import Statuses, node_command
from surface import each_release, released

# isort: split
from rcl_interfaces.srv import ListParameters

# It makes the nodes use every kind of topic.
SCENARIO = """
link: {loss: 0.1}
goal: {x: 5, y: 0}
world: {arena: [-9, -9, 9, 9]}
robots:
  - {name: a, x: 0, y: 0, base: {scan_topic: scan}}
  - {name: b, x: 1, y: 0, base: {pose_source: mocap, stamped: true}}
  - {name: c, x: 2, y: 0, base: {pose_source: amcl}}
"""
OWN_PARAMETERS = {
    "controller": {"robot": "a", "onboard": True},
    "simulator": {},
    "monitor": {},
    "recorder": {"folder": "bag"},
}


def start_nodes(start, scenario):
    for name, parameters in OWN_PARAMETERS.items():
        start(*node_command(name, scenario=scenario, overrides=["seed=2"], **parameters))


def topics_of(probe, name):
    node, found = probe.node, []
    if name in node.get_node_names():
        for verb, ask in [
            ("publishes", node.get_publisher_names_and_types_by_node),
            ("subscribes", node.get_subscriber_names_and_types_by_node),
        ]:
            found += [f"{verb} {topic} {kinds[0]}" for topic, kinds in ask(name, "/")]
    return set(found)


def parameters_of(probe, name):
    return set(probe.call(ListParameters, f"/{name}/list_parameters").result.names)


@each_release
@pytest.mark.slow
def test_nodes_keep_their_topics_parameters_and_reports(
    release, start, probe, scenario_file, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    statuses = Statuses(probe)
    start_nodes(start, scenario_file(SCENARIO))
    for name, node in released(release, "nodes").items():
        topics = set(node["topics"])
        probe.until(lambda: topics <= topics_of(probe, name), f"the topics of {name}")  # noqa: B023
        assert {*released(release, "parameters"), *node["parameters"]} <= parameters_of(probe, name)
    assert set(released(release, "status_keys")) <= statuses.until("a", "stopped").keys()


@pytest.mark.parametrize("flavour", ["gazebo", "gazebo_classic"])
def test_the_gazebo_node_takes_its_parameters_and_looks_for_gazebo(start, flavour):
    parameters = {"flavour": flavour, "gui": False, "stop_after": 1.0, "scenario": "five"}
    node = start(*node_command("gazebo", **parameters), PATH="")
    assert node.wait(60) == 2
    assert "is missing: sudo apt install" in node.output
