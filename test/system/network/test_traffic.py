"""What real robots' processes put on a real network. benchmarks/network.py has more of them."""

import numpy as np
import pytest

from benchmarks.network import hub, measure
from fish_school.ros.tools.network_load import estimate
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots


def test_reports_take_a_sixth_of_the_bytes_and_half_of_the_packets_as_the_doctor_says(
    domain, subnet
):
    with hub():
        direct, reports = (measure(3, each, seconds=6, pace=1) for each in ("direct", "reports"))
    # Of the topics. Among only three robots, discovery has a larger share than in a fleet.
    assert reports[0].bytes < direct[0].bytes / 6
    assert np.add(*reports)[1] < np.add(*direct)[1] / 2
    rates = dict.fromkeys(place_robots(load_scenario("school", ["robots=3"])), 20.0)
    assert direct[0] == pytest.approx(estimate(rates), rel=0.1)
    assert reports[0] == pytest.approx(estimate(rates, all_report=True), rel=0.3)
