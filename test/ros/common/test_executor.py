"""Timers of our own beside rclpy's executor."""

import threading
import time
from contextlib import closing

import pytest
from probe import rclpy
from processes import poll

# isort: split
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from fish_school.ros.common.executor import NodeExecutor
from fish_school.ros.common.messages import stamp
from fish_school.ros.common.polling import PolledSubscription

pytestmark = pytest.mark.filterwarnings("ignore:coroutine")  # as `close` does outside pytest


@pytest.fixture
def node(domain):
    rclpy.init(args=[], domain_id=domain)
    node = rclpy.create_node("spun")
    yield node
    node.destroy_node()
    rclpy.shutdown()


def spin_until(executor, condition):
    poll(condition, "the callbacks", wait=executor.spin_once)


def test_a_flood_of_messages_starves_no_timer_and_all_runs_in_the_spinning_thread(node):
    publisher, ticks, heard = node.create_publisher(String, "flood", 10), [], []

    def echo(message):
        heard.append(threading.current_thread())
        publisher.publish(message)

    node.create_subscription(String, "flood", echo, 10)
    with closing(NodeExecutor(node)) as executor:
        executor.call_every(0.01, lambda: ticks.append(threading.current_thread()))
        publisher.publish(String())
        spin_until(executor, lambda: min(len(ticks), len(heard)) > 20)
    assert {*ticks, *heard} == {threading.current_thread()}
    assert not [each for each in threading.enumerate() if each.name.startswith("wait_set")]


def test_a_timer_keeps_its_beat_and_drops_the_calls_that_it_has_missed(node):
    calls = []

    def tick():
        calls.append(time.monotonic() - began)
        time.sleep(0.35 if len(calls) == 1 else 0)

    with closing(NodeExecutor(node)) as executor:
        began = time.monotonic()
        executor.call_every(0.1, tick)
        spin_until(executor, lambda: len(calls) == 4)
    assert all(at >= least for at, least in zip(calls, [0.1, 0.45, 0.5, 0.6], strict=True))


def test_a_callbacks_error_is_raised_and_a_timer_may_replace_polled_subscriptions(node):
    publisher = node.create_publisher(String, "words", 1)
    polled = [PolledSubscription(node, String, "words")]

    def resubscribe():
        polled[-1].close()
        polled.append(PolledSubscription(node, String, "words"))
        publisher.publish(String(data="1" if len(polled) < 200 else "no number"))

    node.create_subscription(String, "words", lambda message: int(message.data), 10)
    with closing(NodeExecutor(node)) as executor, pytest.raises(ValueError, match="no number"):
        executor.call_every(0.002, resubscribe)
        spin_until(executor, lambda: False)


def test_a_simulated_timer_follows_the_clock_through_a_pause_a_leap_and_a_reset(node):
    node.set_parameters([Parameter("use_sim_time", value=True)])
    publisher, calls, steady_calls = node.create_publisher(Clock, "/clock", 10), [], []

    def now():
        return node.get_clock().now().nanoseconds / 1e9

    with closing(NodeExecutor(node)) as executor:
        executor.call_every(0.05, lambda: calls.append(now()), simulated=True)
        steady = executor.call_every(0.002, lambda: steady_calls.append(now()))
        spin_until(executor, publisher.get_subscription_count)
        for tick in [0.025, 0.05, 0.075, 0.1, 0.15, 0.325, 0.35, 0.025, 0.05, 0.075]:
            publisher.publish(Clock(clock=stamp(tick)))
            spin_until(executor, lambda tick=tick: steady_calls[-3:] == [tick] * 3)
        executor.cancel(steady)
        steady_calls.clear()
        publisher.publish(Clock(clock=stamp(0.1)))
        spin_until(executor, lambda: now() == 0.1)
    assert (calls, steady_calls) == ([0.05, 0.1, 0.15, 0.325, 0.35, 0.05, 0.1], [])
