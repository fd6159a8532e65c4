"""Real controllers that know each other by their pose reports alone."""

import pytest
from helpers import FISH_SCHOOL
from probe import Truth

pytestmark = pytest.mark.slow
SCHOOL = "autostart: true\nrule: {name: cohesive}\nbase: {pose_sharing: reports}\n"


@pytest.mark.parametrize("share_process", [False, True])
def test_a_simulated_school_forms_whatever_its_pose_sources(
    start, probe, scenario_file, share_process
):
    scenario = scenario_file(
        f"{SCHOOL}share_process: {share_process}\nreal_time_factor: 2\nrobots:\n"
        "- {name: a, x: 1, y: 0, heading_deg: 60}\n"
        "- {name: b, x: 2, y: 0, heading_deg: 120, base: {pose_source: amcl}}\n"
        "- {name: c, x: 1.5, y: 1, base: {pose_source: mocap, pose_sharing: direct}}\n"
    )
    start(*FISH_SCHOOL, "run", scenario)
    Truth(probe, "abc").until_schooled(within_deg=5)
