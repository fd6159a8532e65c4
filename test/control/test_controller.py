import numpy as np
import pytest
from floors import save_map, two_rooms
from helpers import simulation_of

from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller

ROOMS = "world={map: MAP, start: [1, 0.4]}"
COHESIVE = ["rule.name=cohesive", "robots=3", "motion.speed=0.2", "dt=0.1"]
LIDAR = "base={pose_source: lidar, wheel_mismatch: 0.01}"


def shadowed(simulation, row):
    """Return a robot's own controller, which gets that row of all that the batched one gets."""
    batch, whole, mine = RobotBatch(simulation.scenario, [row]), simulation.controller, [row]
    batch.note_simulated()
    lone = Controller(simulation.scenario, batch)
    lone.use_lidars(batch.has_lidar)

    def scans(now, _, scan):
        lone.receive_scans(now, np.array([0]), scan._replace(ranges=scan.ranges[mine]))

    def poses(now, readings, arrived):
        lone.receive_poses(now, readings.at(mine), arrived[mine])

    def reports(now, received, arrived):
        own = received._make(part[mine] for part in received)
        lone.peers.reports.update(now, own, arrived[mine])

    def tap(owner, name, listener):
        method = getattr(owner, name)
        setattr(owner, name, lambda *arguments: (listener(*arguments), method(*arguments)))

    tap(whole, "receive_scans", scans)
    tap(whole, "receive_poses", poses)
    tap(whole.peers.reports, "update", reports)
    return lone


@pytest.mark.parametrize(
    "changes",
    [
        ["robots=3", "duration=20"],
        [*COHESIVE, "goal={x: 2, y: 1, waypoints: [{x: 1, y: -1}]}", "duration=40"],
        [*COHESIVE, ROOMS, "goal={x: 3.6, y: 0.4}", "duration=40"],
        [*COHESIVE, "formation.shape=wedge", "goal={x: 2, y: 2}", "duration=40"],
        [*COHESIVE, ROOMS, LIDAR, "goal={x: 3.6, y: 0.4}", "link.loss=0.2", "duration=25"],
    ],
    ids=["roaming", "a goal", "a map", "a formation", "a lidar"],
)
def test_each_robots_own_controller_commands_what_the_batched_one_does(tmp_path, changes):
    floor = str(save_map(tmp_path, two_rooms()))
    simulation = simulation_of(*(each.replace("MAP", floor) for each in changes))
    lones, starts = [shadowed(simulation, row) for row in range(3)], simulation.poses.position
    while simulation.time < simulation.scenario.duration:
        simulation.sense()
        command = simulation.controller.step(simulation.time)
        own = np.hstack([lone.step(simulation.time) for lone in lones])
        np.testing.assert_allclose(own, command, atol=1e-9, err_msg=f"at {simulation.time} s")
        assert [lone.state[0] for lone in lones] == list(simulation.controller.state)
        simulation.move(command)
    assert np.abs(simulation.poses.position - starts).min() > 0.5, "all have been under way"


@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.parametrize("speed", [0.03, 0.19])
@pytest.mark.slow
def test_a_changed_cruise_speed_acts_as_if_the_scenario_had_it(mode, speed):
    shared = [f"motion.mode={mode}", "motion.max_speed=0.19", "duration=40", "goal={x: 1, y: 1}"]
    from_the_start, changed = (
        simulation_of(*shared, f"motion.speed={speed}"),
        simulation_of(*shared),
    )
    changed.batch.motion = from_the_start.scenario.motion
    np.testing.assert_array_equal(changed.finish().position, from_the_start.finish().position)
