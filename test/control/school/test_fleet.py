"""The robots' own protocol, with an agent for each robot and a network between them."""

import numpy as np
import pytest
from fleet_run import JOINER, Run

from benchmarks import orders
from fish_school.control.school.gossip import RecordMessage
from fish_school.control.school.orders import Order
from fish_school.control.states import State
from fish_school.sim.robots.fleet import ANSWERS, ORDERS

pytestmark = pytest.mark.filterwarnings("ignore:.* is given twice")


@pytest.mark.parametrize("killed", [False, True])
def test_a_restarted_robot_goes_on_to_the_schools_goal(killed):
    run = Run()
    run.say("goto 3 1")
    run.say("start", 4)
    run.restart("b", killed=killed)
    run.wait(1)
    assert run.agents["b"].assignment.goal == "3.0 1.0"
    assert run.driven_in(4).min() > 0.2
    truth = run.bodies.pose.position[1]
    assert run.agents["b"].controller.estimator.pose.position[0] == pytest.approx(truth, abs=0.05)


def test_robots_that_restart_in_turn_pass_on_the_last_shape_and_goal():
    run = Run()
    run.say("shape line")
    run.say("goto 3 1")
    run.computers["b"].end(run.time)
    run.say("shape ring")
    for name in "ba":  # b never heard the last order itself, and still passes it on
        run.computers[name].end(run.time)
        run.computers[name].disk.clear()
        run.computers[name].launch(run.time)
        run.wait(2)
        assignment = run.agents[name].assignment
        assert (assignment.shape, assignment.goal) == ("ring", "3.0 1.0")


def test_a_goal_for_one_robot_is_not_passed_on():
    run = Run()
    run.say("goto 2 2 @a", 3)
    assert [each.assignment.goal for each in run.agents.values()] == ["2.0 2.0", ""]


@pytest.mark.parametrize("remembered_by", ["its disk", "its peer"])
def test_a_robot_that_joined_and_died_is_waited_for_after_a_restart(remembered_by):
    run = Run(third=JOINER)
    run.place("c")
    run.wait(1)
    run.lift("c")  # as far as the network can tell
    if remembered_by == "its disk":
        run.lift("b")
        run.wait(1)
        run.say("drop b")
    run.computers["a"].end(run.time)
    if remembered_by == "its peer":
        run.computers["a"].disk.clear()
    run.restart("a")
    run.wait(6)
    run.say("start")
    assert (run.state("a"), run.driven_in(2)[0]) == (State.WAITING, 0)
    run.say("drop c")
    assert run.driven_in(3)[0] > 0.2


def test_a_robot_that_was_dropped_is_not_waited_for_after_a_restart():
    run = Run(third=", {name: c, x: 0, y: -0.9}")
    run.say("start", 2)
    run.lift("c")
    run.wait(1)
    run.say("drop c")
    run.restart("a")
    assert run.driven_in(4)[0] > 0.2


def test_a_stop_on_one_side_of_a_partition_beats_a_later_start_on_the_other():
    run = Run("guard.lost_peers=obstacle")
    run.network.cut_off = {"b", "desktop"}
    run.say("stop #1")
    run.network.send("desktop", ORDERS, "start #2")
    run.wait(1)
    assert [bool(each.permission.refusal(0)) for each in run.agents.values()] == [True, False]
    run.network.cut_off = ()
    run.wait(0.5)
    assert all(each.permission.refusal(0) for each in run.agents.values())


def test_a_start_is_not_taken_from_disk():
    run = Run()
    run.say("start", 2)
    run.computers["a"].end(run.time)
    run.restart("b")
    run.computers["a"].launch(run.time)
    assert run.driven_in(3).max() == 0


@pytest.mark.parametrize("driven_for", [0.3, 0.8, 1.3, 3])
@pytest.mark.parametrize("keeps_disk", [True, False])
def test_a_robot_that_reboots_in_mid_run_does_not_set_off_on_its_peers_start(
    driven_for, keeps_disk
):
    run, a = Run("motion.mode=smooth"), np.array([True, False])
    run.say("goto 2 -2")
    run.say("start", driven_for)
    run.lift("a")
    run.wait(5)
    if not keeps_disk:
        run.computers["a"].disk.clear()
    run.bodies.odometry_pose, run.on_floor[0] = run.starts.where(a, run.bodies.odometry_pose), True
    run.computers["a"].launch(run.time)
    assert run.driven_in(7)[0] == 0


def test_a_stop_that_reached_one_robot_outlives_its_long_absence():
    run = Run()
    run.say("start #1", 3)
    run.network.cut_off = {"b"}
    run.say("stop #2", 2)
    run.computers["a"].end(run.time)
    run.wait(40)
    run.computers["a"].launch(run.time)
    run.network.cut_off = ()
    assert run.driven_in(6).max() == 0
    run.say("start #3")
    assert run.driven_in(3).min() > 0.1


def test_an_old_stop_does_not_hold_a_new_run_with_autostart():
    run = Run("autostart=true")
    run.say("stop")
    for computer in run.computers.values():
        computer.end(run.time)
    run.wait(11)
    for name, computer in run.computers.items():
        run.place(name)
        computer.launch(run.time)
    assert run.driven_in(4).min() > 0.1


@pytest.mark.parametrize(("away_for", "source"), [(1, "odometry"), (40, "odometry"), (40, "mocap")])
def test_a_restart_does_not_let_a_robot_whose_lidar_has_died_drive_blind(away_for, source):
    run = Run(f"base.pose_source={source}")
    run.say("start", 3)
    run.agents["a"].note_lidar(0)
    run.wait(2)
    run.computers["a"].end(run.time, killed=True)
    run.wait(away_for)
    run.restart("a")
    assert (run.driven_in(4)[0], run.state("a")) == (0, State.SCAN_STALE)
    run.restart("a", "base.detect_lidar=false")
    assert run.driven_in(4)[0] > 0.1


def test_a_new_run_does_not_wait_for_the_lidar_of_the_last():
    run = Run()
    run.agents["a"].note_lidar(0)
    for computer in run.computers.values():
        computer.end(run.time)
    run.wait(11)
    for computer in run.computers.values():
        computer.launch(run.time)
    run.wait(1)
    run.say("start")
    assert run.driven_in(3).min() > 0.1


def test_zero_alone_does_not_set_a_rebooted_robot_going():
    run = Run()
    run.say("start #1", 4)
    run.lift("a")
    run.wait(3)
    run.place("a")
    run.computers["a"].launch(run.time)
    run.wait(7)
    run.say("zero a #2")
    assert run.driven_in(3)[0] == 0
    run.say("start @a #3")
    assert run.driven_in(3)[0] > 0.1


def test_two_rebooted_robots_do_not_take_an_old_start_from_each_other():
    run = Run("motion.mode=smooth", third=", {name: c, x: 0, y: -0.9}")
    run.say("start #1", 0.3)
    for name in "ac":
        run.computers[name].disk.clear()
        run.place(name)
        run.computers[name].launch(run.time)
    a, b, c = (run.agents[name].gossip for name in "abc")
    for receiver, sender in [(a, c), (c, b), (a, c)]:
        receiver.receive(run.time, RecordMessage.parse(str(sender.message)))
    assert run.driven_in(7)[[0, 2]].max() == 0


def test_a_start_for_another_robot_does_not_start_a_joiner():
    run = Run(third=JOINER)
    run.say("start #1", 1)
    run.place("c")
    run.computers["c"].launch(run.time)
    run.wait(2)
    run.say("start @a #2")
    assert (run.driven_in(3)[2], run.state("c")) == (0, State.STOPPED)
    run.say("start @c #3")
    assert run.driven_in(3)[2] > 0.1


@pytest.mark.parametrize("waited", [2.0, 2.1, 2.2])
def test_a_robot_that_is_put_back_with_its_odometry_reset_has_no_drift(waited):
    run = Run("base.heading_source=wheels", "motion.mode=smooth", "robots=[{name: a, x: 0, y: 0}]")
    estimator = run.agents["a"].controller.estimator
    run.say("start #1", 10)
    run.say("stop #2", 2)
    assert estimator.drift[0] > 0.4
    run.place("a")
    run.wait(waited)
    run.say("start #3")
    assert estimator.drift[0] < 0.05


@pytest.mark.parametrize("waited", [2.0, 2.1, 2.2])
@pytest.mark.parametrize("is_reset", [True, False], ids=["odometry reset", "zeroed"])
def test_a_robot_that_is_put_back_has_no_drift_though_a_reading_is_late(waited, is_reset):
    run = Run("base.heading_source=wheels", "motion.mode=smooth", "robots=[{name: a, x: 0, y: 0}]")
    agent = run.agents["a"]
    run.say("start #1", 5)  # not so far that a false drift would hold it until the next update
    run.say("stop #2", 2)
    assert agent.controller.estimator.drift[0] > 0.1
    if is_reset:
        run.place("a")
    else:
        run.restart("a", "robots.0.y=0.1")  # a new run, on the last one's odometry
        agent = run.agents["a"]
    run.wait(waited)
    for order in ["zero a #3"] * (not is_reset) + ["start #4"]:
        agent.obey(run.time, Order.parse(order))
    run.on_floor[0] = False  # no reading in this step
    run.step()
    run.on_floor[0] = True
    assert run.driven_in(0.5) > 0.02
    assert agent.controller.estimator.drift[0] < 0.05


@pytest.mark.parametrize("turn_rate", [0, 0.2], ids=["straight", "round a circle"])
def test_the_drift_of_a_peer_that_is_driven_by_hand_is_allowed_for(turn_rate):
    run = Run("base.wheel_mismatch=0.01")
    run.computers["b"].step = lambda time, _: (0.2, turn_rate) if time > 1 else (0, 0)
    run.wait(32)
    peers = run.agents["a"].controller.peers
    error = abs(peers.poses.position[0, 1] - run.bodies.pose.position[1])
    assert 0.3 < error < peers.uncertainty[0, 1]


def test_a_start_that_reaches_one_robot_starts_all():
    run = Run()
    run.wait(1)
    run.agents["a"].obey(run.time, Order.parse("start #1"))
    assert run.driven_in(3).min() > 0.1


def test_a_restart_does_not_forget_how_far_a_peer_without_a_controller_has_drifted():
    run = Run("base.heading_source=wheels")
    run.say("start", 8)
    run.computers["b"].end(run.time)
    run.wait(3)
    before = run.agents["a"].controller.peers.uncertainty[0, 1]
    run.restart("a")
    run.wait(1)
    assert before > 0.2
    assert run.agents["a"].controller.peers.uncertainty[0, 1] == pytest.approx(before, abs=0.01)


def test_each_of_two_senders_gets_its_own_answer():
    run = Run()
    run.network.send("desktop", ORDERS, "drop b #theirs")
    run.say("goto 2 0 #ours", 0.3)
    expected = {"theirs": "b is still heard", "ours": ""}
    run.network.send("desktop", ORDERS, "drop b #again")
    run.wait(0.2)
    answers = dict(run.network.take("laptop", ANSWERS))
    assert answers["a"]["ours"] == answers["b"]["ours"] == expected["ours"]
    assert answers["a"]["again"] == answers["b"]["again"] == expected["theirs"]


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 15), marks=pytest.mark.slow)])
def test_random_orders_restarts_and_partitions_end_in_one_record_and_no_contact(seeds):
    touched, agreed_after, driven, _ = zip(*map(orders.run, seeds), strict=True)
    assert not any(touched)
    assert max(agreed_after) <= 2
    assert np.mean(driven) > 0.5
