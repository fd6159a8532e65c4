import numpy as np
import pytest

from fish_school.rules.slots import Pairs, first, rank


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("count", [1, 4, 9])
def test_the_first_of_many_fish_are_those_that_sorting_gives(order, tied, count):
    random = np.random.default_rng(0)
    values = np.asarray(random.uniform(0, 3, (1000, 7)), order=order)
    values[::5, 2], values[::3, 4] = 0, np.inf
    values = values.round() if tied else values
    among = (random.random(values.shape) < 0.6) & (values < np.inf)
    expected = among & (rank(values, among) < count)
    np.testing.assert_array_equal(first(values, among, count), expected)


@pytest.mark.parametrize("order", ["C", "F"])
def test_pairs_pick_the_chosen_elements(order):
    table = np.asarray(np.arange(12).reshape(3, 4), order=order)
    pairs = Pairs(table % 5 == 1)
    assert sorted(pairs.of(table)) == [1, 6, 11]
    np.testing.assert_array_equal(pairs.of(table), table[pairs.row, pairs.slot])
