"""The start and stop services, with a controller on each robot and no other node."""

import probe  # noqa: F401 (skips without rclpy)
import pytest

# isort: split
from std_msgs.msg import Empty, String
from std_srvs.srv import Trigger


def call(lab, verb):
    return lab.probe.call(Trigger, f"/fish_school/{verb}", patience=10)


def servers(lab):
    node = lab.probe.node
    return [
        namespace
        for name, namespace in node.get_node_names_and_namespaces()
        if name == "controller"
        and "/fish_school/stop" in dict(node.get_service_names_and_types_by_node(name, namespace))
    ]


@pytest.mark.slow
def test_they_say_who_confirmed_and_outlive_their_first_server(lab):
    lab = lab()
    first = lab.spawn("run", ..., "--robot=a")
    lab.spawn("run", ..., "--robot=b")
    for name in "ab":
        lab.statuses.until(name, "stopped")
    lab.probe.until(lambda: servers(lab) == ["/a"], "one server")
    for verb in ("start", "stop", "start"):
        answer = call(lab, verb)
        assert answer.success
        assert [line.partition(" (")[0] for line in answer.message.splitlines()] == [
            f"{name}: confirmed {verb}" for name in "ab"
        ]
        (lab.until_driven if verb == "start" else lab.assert_still)(lab.b)

    first.terminate()
    lab.probe.finish(first)
    lab.probe.until(lambda: servers(lab) == ["/b"], "b to take over")
    answer = call(lab, "stop")
    assert not answer.success
    assert answer.message.startswith("a: NO ANSWER\nb: confirmed stop")
    lab.assert_still(lab.b)

    lab.spawn("run", ..., "--robot=a")
    lab.probe.until(lambda: servers(lab) == ["/a"], "b to hand back")


@pytest.mark.slow
def test_a_call_to_start_does_not_undo_a_stop_that_came_after_it(lab):
    lab = lab()
    lab.launch()
    orders = lab.probe.node.create_publisher(String, "/fish_school/orders", 10)
    client = lab.probe.node.create_client(Trigger, "/fish_school/start")
    lab.probe.until(lambda: orders.get_subscription_count() == 2, "the robots")
    lab.probe.until(client.service_is_ready, "the service")
    assert call(lab, "stop").success
    for trial in range(6):
        answer = client.call_async(Trigger.Request())
        lab.wait(0.02)
        orders.publish(String(data=f"stop #{trial}"))
        lab.probe.until(answer.done, "the answer")
        lab.wait(0.5)  # in which the start would take effect
        for name in "ab":
            lab.statuses.until(name, "stopped")
    lab.assert_still(lab.b)


@pytest.mark.slow
def test_start_is_refused_without_the_heartbeat_that_the_scenario_needs(lab):
    lab = lab("guard: {heartbeat_timeout: 3}")
    lab.launch()
    for name in "ab":
        lab.statuses.until(name, "stopped")
    answer = call(lab, "start")
    assert (answer.success, "heartbeat" in answer.message) == (False, True)
    lab.assert_still(lab.a)
    lab.probe.repeat("/fish_school/heartbeat", Empty())
    lab.probe.until(lambda: call(lab, "start").success, "a start")
    lab.until_driven(lab.b)
