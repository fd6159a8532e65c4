"""What the operator's orders and heartbeat let a robot do."""

from fish_school.control.safety.permission import MotionPermission

from fish_school.control.school.orders import Order


def test_a_repeated_start_cannot_undo_a_stop():
    permission = MotionPermission(autostart=False, heartbeat_timeout=0)
    assert "fish-school start" in permission.refusal(0)
    for text, moves in [("start #1", True), ("STOP", False), ("start #1", False), ("start", True)]:
        permission.obey(0, Order.parse(text))
        assert (not permission.refusal(1e6)) == moves
    permission.obey(0, Order.parse("halt!"))
    assert "unknown order 'halt!'" in permission.refusal(0)


def test_a_lost_heartbeat_holds_until_the_next_start():
    permission = MotionPermission(autostart=True, heartbeat_timeout=1)
    assert permission.refusal(0)
    permission.obey(10, Order("start"))
    permission.hear_heartbeat(10.9)
    assert not permission.refusal(11.8)
    assert "heartbeat" in permission.refusal(12)
    permission.hear_heartbeat(12)
    assert permission.refusal(12)
