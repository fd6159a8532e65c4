"""What the launch file makes of the names that it sees, its own and a parent's."""

import pytest
from helpers import launch_arguments

from fish_school import InputError
from fish_school.ros.launching.arguments import (
    Origins,
    replacements_for_inherited,
    spelling_warnings,
)

OURS = launch_arguments()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("robtos", "robots"),
        ("robto", "robot"),
        ("smi", "sim"),
        ("Rviz", "rviz"),
        ("rviz2", "rviz"),
        ("param_file", "params_file"),
        ("use_simtime", "use_sim_time"),
        ("name_space", "namespace"),
    ],
)
def test_a_misspelling_is_refused_if_it_was_given_to_us_and_else_warned_of(typed, meant):
    with pytest.raises(InputError, match=f"did you mean {meant}:="):
        list(spelling_warnings([typed], OURS, Origins(passed=[typed])))
    (warning,) = spelling_warnings([typed], OURS, Origins())
    assert f"did you mean {meant}:=" in warning
    assert not list(spelling_warnings([typed], OURS, Origins(parents=[typed])))


def test_the_usual_names_of_other_launch_files_pass_in_silence():
    usual = "map world slam use_rviz rviz_config robot_name robot_ns autostart x_pose ros_namespace"
    assert not list(spelling_warnings([*usual.split(), *OURS], OURS, Origins()))


def test_an_argument_that_we_lack_draws_a_warning_if_it_was_given_to_us():
    (warning,) = spelling_warnings(["duration"], OURS, Origins(passed=["duration"]))
    assert "ignoring duration:=" in warning


@pytest.mark.parametrize(
    ("key", "value", "instead"),
    [
        ("sim", "true", ""),
        ("sim", "False", None),
        ("sim", "none", None),
        ("sim", "gazbo", None),
        ("robot", "burger", ""),
        ("robot", "tb1,tb2", None),
        ("robot", "tb_3", None),
        ("namespace", "/tb1", ""),
        ("namespace", "/lab/tb1", "lab"),
        ("namespace", "lab", None),
    ],
)
def test_a_parents_argument_is_left_to_it_only_if_it_cannot_be_for_us(key, value, instead):
    given = dict.fromkeys(OURS, "") | {key: value}
    assert (
        replacements_for_inherited(given, Origins(parents=[key]), ["tb1", "tb2"]).get(key)
        == instead
    )
    assert not replacements_for_inherited(given, Origins(passed=[key]), ["tb1", "tb2"])
