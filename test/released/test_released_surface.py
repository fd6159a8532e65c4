"""Programs written against a release keep working. Adding is free; taking away is not."""

import pytest
import surface
from helpers import ROOT, launch_arguments
from surface import each_release, released

import fish_school


@each_release
def test_python_names_keep_their_parameters(release):
    today = surface.python_names()
    for name, parameters in released(release, "python").items():
        assert today[name][: len(parameters)] == parameters, name
        assert all("=" in added for added in today[name][len(parameters) :]), name


@each_release
def test_commands_keep_their_flags(release):
    for command, flags in released(release, "commands").items():
        assert set(flags) <= set(surface.flags_of(command)), command


@each_release
def test_the_launch_file_keeps_its_arguments(release):
    assert set(released(release, "launch_arguments")) <= set(launch_arguments())


@each_release
def test_ros2_run_keeps_its_names(release):
    setup = (ROOT / "setup.py").read_text(encoding="utf-8")
    for name in released(release, "executables"):
        assert f'"scripts/{name}"' in setup
        assert (ROOT / "scripts" / name).is_file()


def assert_changes_are_announced(then, today, section=""):
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert then.keys() <= today.keys()
    for key, value in then.items():
        if today[key] != (pytest.approx(value) if isinstance(value, float) else value):
            name = section + key.removeprefix("robots.0.")
            assert f"| `{name}` |" in changelog, f"{key} was {value}, and is {today[key]}"


@each_release
def test_scenario_keys_stay_and_a_changed_default_is_in_the_changelog(release):
    assert_changes_are_announced(released(release, "scenario"), surface.scenario_defaults())


@each_release
@pytest.mark.parametrize("key", ["rule.name", "base.profile"])
def test_so_it_is_with_rules_and_profiles(release, key):
    for name, defaults in released(release, key).items():
        today = surface.section_defaults(key, name)
        assert_changes_are_announced(defaults, today, key.partition(".")[0] + ".")


@each_release
def test_shipped_scenarios_keep_their_names(release):
    for name in released(release, "shipped_scenarios"):
        assert fish_school.load_scenario(name).version == 1
