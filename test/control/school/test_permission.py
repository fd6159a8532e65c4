"""What the operator's orders and heartbeat let a robot do."""

from fish_school.control.school.orders import Order
from fish_school.control.school.permission import MotionPermission
from fish_school.control.school.record import SchoolRecord
from fish_school.scenario.loading import load_scenario


def permission_under(*changes):
    scenario = load_scenario("school", changes)
    return MotionPermission(scenario, ["fish1"], SchoolRecord("fish1", scenario.names))


def test_a_repeated_start_cannot_undo_a_stop():
    permission = permission_under("autostart=false")
    assert "fish-school start" in permission.refusal(0)
    for text, moves in [("start #1", True), ("STOP", False), ("start #1", False), ("start", True)]:
        order = Order.parse(text)
        (permission.stop if order.halts else permission.start)(0, order)
        assert (not permission.refusal(1e6)) == moves
    permission.stop(0, Order.parse("halt!"))
    assert "unknown order 'halt!'" in permission.refusal(0)


def test_a_lost_heartbeat_holds_until_the_next_start():
    permission = permission_under("autostart=true", "guard.heartbeat_timeout=1")
    assert permission.refusal(0)
    permission.start(10, Order("start"))
    permission.receive_heartbeat(10.9)
    assert not permission.refusal(11.8)
    assert "heartbeat" in permission.refusal(12)
    permission.receive_heartbeat(12)
    assert permission.refusal(12)
