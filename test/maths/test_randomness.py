import numpy as np

from fish_school.maths.randomness import Random


def test_draws_have_their_distribution_and_are_independent():
    fish = Random.seeded(np.array([7]), np.arange(20_000))
    draws = [fish.at(0).normal("a"), fish.at(1).normal("a"), *fish.at(0).normal("b", 2).T]
    draws.append(np.roll(draws[0], 1))
    np.testing.assert_allclose(np.mean(draws, axis=1), 0, atol=0.03)
    np.testing.assert_allclose(np.cov(draws), np.eye(5), atol=0.04)
