import numpy as np

from fish_school.maths.randomness import Random, Traits


def test_draws_have_their_distribution_and_are_independent():
    fish = Random.seeded(np.array([7]), np.arange(20_000))
    draws = [fish.at(0).normal("a"), fish.at(1).normal("a"), *fish.at(0).normal("b", 2).T]
    draws.append(np.roll(draws[0], 1))
    np.testing.assert_allclose(np.mean(draws, axis=1), 0, atol=0.03)
    np.testing.assert_allclose(np.cov(draws), np.eye(5), atol=0.04)


def test_kept_traits_are_the_draws_of_those_fish():
    school = Random.seeded(np.array([7]), np.arange(20))
    traits, rows = Traits(school), np.array([11, 3, 19, 4])
    kept, fresh = traits.of(rows).of(slice(1, 3)), school.of(rows[1:3])
    for name in "abab":
        np.testing.assert_array_equal(kept.normal(name), fresh.normal(name))
        np.testing.assert_array_equal(kept.normal(name, 3), fresh.normal(name, 3))
        np.testing.assert_array_equal(kept.at(5).normal(name), fresh.at(5).normal(name))
        kept.normal(name)[:] = 0  # a rule may write into what it drew
