"""What real robots' processes put on a real network. benchmarks/network.py has twenty of them."""

import pytest

from benchmarks.network import hub, measure
from fish_school.ros.tools.network_load import estimate
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots


def test_reports_take_under_half_of_the_packets_and_the_doctor_knows(domain, subnet):
    with hub():
        direct, reports = (measure(3, sharing, 6) for sharing in ("direct", "reports"))
    # A sixth of the bytes needs more robots, and more time, to share out the announcements.
    assert reports.bytes < direct.bytes / 5
    assert reports.packets < direct.packets / 2
    rates = dict.fromkeys(place_robots(load_scenario("school", ["robots=3"])), 20.0)
    assert estimate(rates) == pytest.approx(direct, rel=0.2)
    assert estimate(rates, all_report=True) == pytest.approx(reports, rel=0.4)
