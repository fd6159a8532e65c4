import pytest
import yaml

from fish_school import InputError, load_scenario
from fish_school.scenario.namespaces import school_prefix
from fish_school.scenario.saving import as_yaml
from fish_school.scenario.starts import place_robots


@pytest.mark.parametrize("scenario", ["school", "paper3"])
@pytest.mark.parametrize("given", ["site/lab", "/site/lab", "site/lab/"])
def test_relative_topics_lie_in_the_namespace(scenario, given):
    robot = place_robots(load_scenario(scenario, {"namespace": given}))[0]
    assert robot.topic("odom") == "/site/lab/fish1/odom"
    assert robot.topic("/vrpn_mocap/{name}/pose") == "/vrpn_mocap/fish1/pose"


@pytest.mark.parametrize("given", ["2lab", "my lab", "a//b", "a__b", "lab-1", "läb", "a" * 101])
def test_a_name_that_ros_would_refuse_is_refused(given):
    with pytest.raises(InputError, match=r"namespace: .* is not a ROS namespace"):
        load_scenario("school", {"namespace": given})


def test_a_saved_scenario_has_the_namespace_once():
    scenario = load_scenario("paper3", {"namespace": "lab"})
    placed = type(scenario)(namespace="lab", robots=place_robots(scenario))
    assert as_yaml(placed).count("lab") == 1
    assert yaml.safe_load(as_yaml(load_scenario("paper3")))["namespace"] is None


@pytest.mark.parametrize(
    ("outer", "own", "expected"),
    [
        ("/", "", ""),
        ("/a", "", ""),
        ("/lab", "", "/lab"),
        ("/lab/a", "", "/lab"),
        ("/", "/lab", "/lab"),
        ("/a", "/lab", "/lab"),
        ("/lab/a", "/lab", "/lab"),
        ("/site", "/lab", "/site/lab"),
        ("/site/lab", "/lab", "/site/lab"),
        ("/biglab", "/lab", "/biglab/lab"),
        ("/a", "/a", "/a"),
        ("/a/a", "/a", "/a"),
        ("/site/a", "/site/a", "/site/a"),
    ],
)
def test_where_a_school_lies(outer, own, expected):
    assert school_prefix(outer, own, ["a", "b"]) == expected
