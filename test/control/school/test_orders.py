import pytest

from fish_school.control.school.orders import GOTO, Order, point_as_text, point_from_text


@pytest.mark.parametrize(
    "order",
    [
        Order("stop"),
        Order("drop", "tb1", "1f"),
        Order("start", addressees=("a", "b")),
        Order(GOTO, point_as_text(-0.1 + 1e-7j), "9", ("a",)),
    ],
)
def test_an_order_survives_as_text(order):
    assert Order.parse(str(order)) == order


@pytest.mark.parametrize(
    ("text", "for_a", "halts"),
    [
        ("start", True, False),
        ("start @a, b #1", True, False),
        ("start @b", False, False),
        ("start @", False, False),
        ("goto 1 2 @b", False, False),
        ("stop @b", True, True),
        ("stpo @b", True, True),
        ("start b", True, True),
        ("", True, True),
    ],
)
def test_only_an_order_that_halts_is_obeyed_by_robots_that_it_does_not_name(text, for_a, halts):
    order = Order.parse(text)
    assert (order.is_for("a"), order.halts) == (for_a, halts)


def test_a_point_is_two_numbers():
    assert point_from_text(" 2  -1.5") == 2 - 1.5j
    assert {point_from_text(text) for text in ("", "1", "1 2 3", "1,5 2", "x y")} == {None}
