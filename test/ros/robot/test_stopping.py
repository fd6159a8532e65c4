import pytest
from probe import Probe  # noqa: F401  (skips this file without rclpy)

from benchmarks.stopping import ENDINGS, StubbornBase, trial


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_ending_leaves_the_base_stopped(probe, ending):
    by_watchdog = "SIGKILL" in ending or "hangs" in ending
    assert 0 < trial(StubbornBase(probe.node), ending) < (1 if by_watchdog else 0.5)
