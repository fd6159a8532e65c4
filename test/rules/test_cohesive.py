import numpy as np
import pytest
from helpers import steer

from benchmarks.cohesion import LINKS, formation
from fish_school.common.errors import InputError
from fish_school.rules.cohesive import Cohesive

COHESIVE = "rule.name=cohesive"


@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.parametrize(("count", "link"), [(8, "faulty"), (50, "perfect")])
@pytest.mark.slow
def test_a_loose_crowd_forms_one_fast_school(mode, count, link):
    changes = [COHESIVE, f"motion.mode={mode}", f"robots={count}", f"link={LINKS[link]}"]
    formed_at, speed, spacing = formation(changes, range(4), loose=True)
    assert formed_at.max() <= 300
    assert speed.min() >= 0.8
    assert np.all((spacing >= 0.635) & (spacing < 1.016))


def test_cohesive_is_local():
    near = [0, 0.8, 0.9j], [0, 0.3, -0.2]
    far = [*near[0], -3.31], [*near[1], 2.0]
    assert steer(Cohesive(), *far)[0] == pytest.approx(steer(Cohesive(), *near)[0])
    with pytest.raises(InputError, match="one to two attraction radii"):
        Cohesive(sight_radius=3.4)


def test_a_link_across_a_gap_pulls_although_many_are_nearer():
    cluster = [0, *(-0.85 * np.exp(1j * np.radians([-60, 0, 60]))), -1.7]
    alone, linked = (
        steer(Cohesive(), at, np.full(len(at), np.pi / 2))[0] for at in (cluster, [*cluster, 2.5])
    )
    assert linked.real - alone.real > 0.5
