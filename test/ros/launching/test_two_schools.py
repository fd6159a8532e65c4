"""Schools that share a ROS domain."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
from helpers import FISH_SCHOOL, needs_ros2
from lab import SHORT_WAIT, Base
from probe import Statuses, Truth, node_command

# isort: split
from geometry_msgs.msg import Twist

PAIR = "robots: [{x: 0, y: 0}, {x: 0, y: 0.9, heading_deg: 20}]\n"
NAMES = ["fish1", "fish2"]


class School:
    """Watches a simulated school, and plays the mux that its commands must pass."""

    def __init__(self, probe, namespace):
        self._probe, self.namespace = probe, namespace
        self.truth = Truth(probe, [f"{namespace}/{name}" for name in NAMES])
        self.statuses, self.speeds = Statuses(probe, f"/{namespace}"), set()
        for name in NAMES:
            self._play_mux(f"/{namespace}/{name}/cmd_vel")

    def _play_mux(self, topic):
        publisher = self._probe.node.create_publisher(Twist, topic, 1)

        def pass_on(command):
            self.speeds.add(round(command.linear.x, 6))
            publisher.publish(command)

        self._probe.node.create_subscription(Twist, f"{topic}_nav", pass_on, 1)

    def until_all(self, state):
        for name in NAMES:
            self.statuses.until(name, state)

    def until_driven(self):
        home = self.truth.poses.position
        self._probe.until(lambda: np.abs(self.truth.poses.position - home).min() > 0.2, "motion")

    def all_report(self, key):
        return {self.statuses[name][key] for name in NAMES}


def by_launch_file(start, scenario, _):
    parent = Path(__file__).with_name("parent.launch.py")
    return [start("ros2", "launch", parent, f"floor:={scenario}")]


def by_run(start, scenario, scenario_file):
    parameters = "/**: {ros__parameters: {motion.speed: 0.11, autostart: false}}"
    flags = ["--remap=cmd_vel:=cmd_vel_nav", "--params-file", scenario_file(parameters, "p.yaml")]
    return [
        start(*FISH_SCHOOL, "run", scenario, *flags, "--namespace=north"),
        start(
            *FISH_SCHOOL, "run", scenario, *flags, "--set=namespace=south", "--set=share_process=on"
        ),
    ]


@pytest.mark.slow
@pytest.mark.alone
@pytest.mark.parametrize("launch", [by_run, pytest.param(by_launch_file, marks=needs_ros2)])
def test_two_schools_with_the_same_names_are_each_started_sent_and_stopped_alone(
    start, probe, scenario_file, launch
):
    def say(*words):
        child = start(*FISH_SCHOOL, *words)
        probe.until(lambda: child.poll() is not None, words, 200)
        return child.returncode, child.output

    scenario = scenario_file(PAIR + "real_time_factor: 2\n")
    north, south = schools = School(probe, "north"), School(probe, "south")
    launchers = launch(start, scenario, scenario_file)
    for school in schools:
        school.until_all("stopped")
    home = south.truth.poses.position

    code, output = say("start", SHORT_WAIT)
    assert (code, "there is one in /north and in /south" in output) == (1, True)
    assert say("start", scenario, "--namespace=north")[0] == 0
    north.until_driven()
    assert south.all_report("state") == {"stopped"}
    np.testing.assert_array_equal(south.truth.poses.position, home)

    assert say("start", scenario_file(PAIR + "namespace: south", "south.yaml"))[0] == 0
    assert say("stop", "--namespace=north")[0] == 0
    south.until_driven()
    assert north.all_report("state") == {"stopped"}

    assert say("start", "--namespace=north")[0] == 0
    journeys = []
    for school, other in [(south, north), (north, south)]:
        poses, others_goal = school.truth.poses, other.all_report("goal")
        goal = np.round(poses.position.mean() + 2 * np.exp(1j * poses.heading[0]), 2)
        words = [goal.real, goal.imag, "--wait", "--namespace", school.namespace]
        journeys.append((school, goal, waiting := start(*FISH_SCHOOL, "goto", *words)))
        probe.until(lambda waiting=waiting: "m to go" in waiting.output, "progress")
        assert other.all_report("goal") == others_goal
    for school, goal, waiting in journeys:
        assert (probe.finish(waiting, 200), waiting.output.endswith("arrived\n")) == (0, True)
        assert abs(school.truth.poses.position.mean() - goal) < 1.3

    code, output = say("stop")
    assert (code, output.count("confirmed stop")) == (0, 4)
    for school in schools:
        school.until_all("stopped")
        assert 0.11 in school.speeds
        assert 0.127 not in school.speeds
        for name in NAMES:
            # Neither a controller nor its watchdog goes round the mux.
            senders = probe.node.get_publishers_info_by_topic(f"/{school.namespace}/{name}/cmd_vel")
            assert [each.node_name for each in senders] == ["probe"]
    for launcher in launchers:
        assert "WARN" not in launcher.output
        os.killpg(launcher.pid, signal.SIGINT)
        assert probe.finish(launcher) == 0


@pytest.mark.slow
def test_start_with_a_scenario_leaves_other_robots_in_the_namespace_alone(
    lab, probe, scenario_file
):
    lab, stranger = lab(), Base(probe, "c", x=5)
    lab.launch()
    lab.spawn("run", scenario_file("robots: [{name: c, x: 5, y: 0}]", "c.yaml"), "--robot=c")
    for name in "abc":
        lab.statuses.until(name, "stopped")
    code, output = lab.say("start", ...)
    assert (code, output.count("confirmed start"), "(stopped" in output) == (0, 2, False)
    assert lab.say("goto", 3, 0, ...)[0] == 0
    lab.until_driven(lab.a)
    assert (lab.statuses["c"]["state"], lab.statuses["c"]["goal"], stranger.driven) == (
        "stopped",
        "",
        0,
    )
    code, output = lab.say("stop", "--namespace=/")
    assert (code, output.count("confirmed stop")) == (0, 3), "but a stop is for all"


@pytest.mark.slow
def test_a_start_for_only_some_robots_of_a_process_is_refused(lab, scenario_file):
    lab = lab("share_process: true")
    lab.launch()
    lab.statuses.until("a", "stopped")
    code, output = lab.say("start", scenario_file("robots: [{name: a, x: 0, y: 0}]", "a.yaml"))
    assert (code, "a: REFUSED start: it leaves out b" in output) == (1, True)
    assert lab.a.driven == lab.b.driven == 0


@pytest.mark.parametrize(
    ("remap", "parameters"),
    [
        ("__ns:=/lab/fish1", {}),
        ("__ns:=/lab/fish1", {"robot": "fish1"}),
        ("__ns:=/fish1", {"namespace": "lab"}),
    ],
)
@pytest.mark.slow
def test_a_controller_that_is_started_by_hand_stays_in_its_namespace(
    start, probe, remap, parameters
):
    base = Base(probe, "lab/fish1")
    start(*node_command("controller", remap, robots=1, autostart=True, **parameters))
    probe.until(lambda: base.driven > 0.02, "the robot to drive")
    topics = {topic for topic, _ in probe.node.get_topic_names_and_types()}
    assert {each for each in topics if not each.startswith("/lab/")} == {
        "/rosout",
        "/parameter_events",
    }


@pytest.mark.slow
def test_a_simulator_keeps_even_absolute_topics_in_its_namespace(start, probe):
    changes = ["--set=base.pose_source=mocap", "--set=link.loss=0.1"]
    start(*FISH_SCHOOL, "run", "--robots=1", "--namespace=lab", *changes)
    Statuses(probe, "/lab").until("fish1", "schooling")
    topics = {topic for topic, _ in probe.node.get_topic_names_and_types()}
    assert topics >= {"/lab/clock", "/lab/vrpn_mocap/fish1/pose"}
    assert {each for each in topics if not each.startswith("/lab/")} == {
        "/rosout",
        "/parameter_events",
    }
