"""The node that runs Gazebo ends a run whose robot is thrown out. The test plays Gazebo."""

import os

import pytest
from probe import node_command, odometry

SCENARIO = """
gazebo: {{world: own.sdf}}
base: {{odometry_frame: {}}}
robots: [{{name: nemo, x: 1, y: 2, heading_deg: 90}}]
"""


@pytest.fixture
def run(scenario_file, tmp_path, start, probe):
    """Start the node with a gzserver that does nothing, and repeat these messages to it."""
    scenario_file("<sdf><world><include><uri>model://hall</uri></include></world></sdf>", "own.sdf")
    scenario_file("", "libgazebo_ros_diff_drive.so")
    scenario_file("#!/bin/sh\nexec sleep 60\n", "gzserver")
    (tmp_path / "gzserver").chmod(0o755)

    def start_node(messages, frame="start"):
        scenario = scenario_file(SCENARIO.format(frame))
        for topic, message in messages.items():
            probe.repeat(f"/nemo/{topic}", message)
        command = node_command("gazebo", scenario=scenario, flavour="gazebo_classic", stop_after=1)
        node = start(
            *command, PATH=f"{tmp_path}:{os.environ['PATH']}", GAZEBO_PLUGIN_PATH=str(tmp_path)
        )
        return probe.finish(node), node.output

    return start_node


@pytest.mark.parametrize(("frame", "wheels"), [("start", "odom"), ("world", "wheel_odom")])
def test_a_robot_that_is_thrown_out_ends_the_run(run, frame, wheels):
    code, output = run({"ground_truth": odometry(1.3, 2), wheels: odometry()}, frame)
    assert code == 2
    assert "pushed nemo 0.30 m" in output
    assert "Traceback" not in output


@pytest.mark.parametrize(
    ("driven", "odometry_age"),
    [(0.2, 0), (0.5, 0), (0.0, 1)],
    ids=["driving", "spinning against a wall", "late odometry"],
)
def test_a_robot_that_drives_off_does_not(run, driven, odometry_age):
    truth = odometry(1, 2.2)
    truth.header.stamp.sec = odometry_age
    code, _ = run({"ground_truth": truth, "odom": odometry(driven)})
    assert code == 0
