"""A stop that reaches one robot."""

import time

import pytest
from lab import Base
from probe import Statuses, node_command

# isort: split
from std_msgs.msg import String

from fish_school.common.discovery import DISCOVERY_TIME

NAMES = "abcd"
SQUARE = """
rule: {name: cohesive}
motion: {mode: smooth}
robots:
  - {name: a, x: 0, y: 0}
  - {name: b, x: 0, y: 0.9}
  - {name: c, x: 0.9, y: 0}
  - {name: d, x: 0.9, y: 0.9}
"""


def private_orders(start, probe, scenario, statuses, names):
    """Start controllers that each get their orders on a topic which no other can hear."""
    for name in names:
        remaps = [f"__ns:=/{name}", "/fish_school/orders:=orders"]
        start(*node_command("controller", *remaps, scenario=scenario))
    orders = [probe.node.create_publisher(String, f"/{name}/orders", 10) for name in names]
    probe.until(lambda: all(each.get_subscription_count() for each in orders), "the robots")
    for name in names:
        statuses.until(name, "stopped")
    return orders


@pytest.mark.slow
def test_one_stop_message_to_one_robot_stops_all_whoever_gets_it_and_however_it_is_put(
    start, probe, scenario_file
):
    statuses, bases = Statuses(probe), [Base(probe, name) for name in NAMES]
    orders = private_orders(start, probe, scenario_file(SQUARE), statuses, NAMES)
    for trial in range(4 * 3):
        for publisher in orders:
            publisher.publish(String(data="start"))
        probe.until(lambda: all(base.told_to_move for base in bases), f"all to drive ({trial})")
        orders[trial % 4].publish(String(data=["stop", "stop #1", "halt"][trial % 3]))
        probe.until(lambda: not any(base.told_to_move for base in bases), f"zeros ({trial})", 2)
        for name in NAMES:
            statuses.until(name, "stopped")


def test_a_stop_outlasts_a_start_that_is_late_or_reaches_only_a_peer(start, probe, lab):
    lab = lab()
    to_a, to_b = private_orders(start, probe, lab.scenario, lab.statuses, "ab")

    def say(publisher, text):
        publisher.publish(String(data=text))
        name = publisher.topic_name[1]
        probe.until(lambda: lab.statuses[name]["last_order"] == text.partition("#")[2], text)

    say(to_a, "start #1")
    say(to_a, "stop #2")
    probe.until(lambda: "by the operator" in lab.statuses["b"]["reason"], "b to hear of it")
    to_b.publish(String(data="start #1"))
    say(to_b, "report #3")
    assert lab.statuses["b"]["state"] == "stopped"

    for trial in range(3):  # within a second of one another
        say(to_b, f"start #go{trial}")
        assert lab.statuses["b"]["state"] != "stopped"
        say(to_a, f"stop #halt{trial}")
        lab.statuses.until("b", "stopped")


@pytest.mark.slow
def test_a_stop_that_its_own_robots_have_confirmed_goes_on_for_any_others(lab, probe):
    lab = lab()
    lab.launch()
    for name in "ab":
        lab.statuses.until(name, "stopped")
    began_at, heard_at = time.monotonic(), []
    probe.node.create_subscription(
        String, "/fish_school/orders", lambda _: heard_at.append(time.monotonic()), 10
    )
    assert lab.say("stop", ...)[0] == 0
    assert heard_at[-1] - began_at > DISCOVERY_TIME


@pytest.mark.slow
@pytest.mark.alone
def test_a_controller_that_comes_up_later_learns_of_the_stop_until_the_next_start(lab):
    lab = lab("autostart: true\nbase: {detect_lidar: false}")
    lab.spawn("run", ..., "--robot=a")
    lab.until_driven(lab.a)
    assert "a: confirmed stop" in lab.say("stop", ..., "--timeout=0.01")[1]
    lab.statuses.until("a", "stopped")
    lab.spawn("run", ..., "--robot=b")
    assert "by the operator" in lab.statuses.until("b", "stopped")["reason"]
    assert lab.b.driven == 0
    assert lab.say("start", ...)[0] == 0
    lab.until_driven(lab.b, 0.1)
    assert "stopped" not in (lab.statuses["a"]["state"], lab.statuses["b"]["state"])
