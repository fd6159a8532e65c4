from typing import get_args

import pytest

from fish_school.common.cdr import POSE_TYPES
from fish_school.scenario.bases import Base
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.pose_sources import POSE_SOURCES, PoseSourceName
from fish_school.scenario.profiles import PROFILES, ProfileName


def test_each_name_that_a_scenario_allows_has_its_entry():
    assert set(get_args(ProfileName)) == set(PROFILES)
    assert set(get_args(PoseSourceName)) == set(POSE_SOURCES)


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile_sets_its_keys(name):
    assert load_scenario("school", [f"base.profile={name}"]).base == Base(name, **PROFILES[name])


@pytest.mark.parametrize(
    ("settings", "topics"),
    [
        ({}, ["odom"]),
        ({"pose_source": "mocap"}, ["/vrpn_mocap/{name}/pose"]),
        ({"pose_source": "mocap", "pose_topic": "vicon"}, ["vicon"]),
        ({"pose_source": "amcl", "odom_topic": "wheels"}, ["wheels", "amcl_pose"]),
    ],
)
def test_a_pose_source_names_its_topics(settings, topics):
    assert [topic.name for topic in Base(**settings).pose_topics] == topics


@pytest.mark.parametrize("name", POSE_SOURCES)
def test_every_source_can_be_read_from_a_bag(name):
    assert {topic.message_type for topic in Base(pose_source=name).pose_topics} <= set(POSE_TYPES)
