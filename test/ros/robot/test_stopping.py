import pytest
from probe import Probe  # noqa: F401  (skips this file without rclpy)

from benchmarks.stopping import ENDINGS, StubbornBase, trial


# SIGKILL is in test/system/network, since DDS that is kept to localhost always shares memory.
@pytest.mark.parametrize("ending", [each for each in ENDINGS if "SIGKILL" not in each])
@pytest.mark.slow
def test_every_ending_leaves_the_base_stopped(probe, ending):
    by_watchdog = "hangs" in ending
    assert 0 < trial(StubbornBase(probe.node), ending) < (1 if by_watchdog else 0.5)
