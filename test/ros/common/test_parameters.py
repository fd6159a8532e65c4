"""Dumping, loading and changing a running node's parameters."""

import pytest
import yaml
from lab import Base
from probe import Parameters, Statuses, node_command

# isort: split
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter

# With no neighbour, this rule goes straight on.
SOLO = """
autostart: true
rule: {name: cohesive}
motion: {mode: smooth}
robots: [{name: a, x: 0, y: 0}]
"""


@pytest.fixture
def solo(start, probe, scenario_file):
    base = Base(probe, "a")
    start(*node_command("controller", "__ns:=/a", scenario=scenario_file(SOLO)))
    return base, Parameters(probe, "/a/controller")


# On busy cores, a controller's watchdog may rightly warn.
CONTROLLER = pytest.param("controller", marks=[pytest.mark.slow, pytest.mark.alone])


@pytest.mark.parametrize("kind", [CONTROLLER, "simulator", "monitor", "recorder"])
def test_a_node_loads_its_own_dump(start, probe, tmp_path, kind):
    own = {"robot": "fish1", "folder": tmp_path / "bag"}  # each node ignores the other's
    node = start(*node_command(kind, scenario="obstacles", overrides=["seed=2"], **own))
    parameters = Parameters(probe, f"/{kind}")
    dump = parameters.dump()
    assert len(dump) > 55
    assert {
        key: result.reason for key, result in parameters.set(dump).items() if not result.successful
    } == {}
    assert "WARN" not in node.output


def test_a_dump_starts_the_same_node_again(start, probe, scenario_file):
    scenario = scenario_file(
        "robots: [{name: a, x: 0, y: 0, base: {profile: diff_drive_controller}}]"
    )
    first = start(*node_command("controller", "__ns:=/lab/a", scenario=scenario))
    parameters = Parameters(probe, "/lab/a/controller")
    assert all(
        each.successful
        for each in parameters.set({"rule.name": "cohesive", "motion.speed": 0.18}).values()
    )
    dump = parameters.dump()
    assert dump["motion.max_speed"] == pytest.approx(1.5 * 0.127), "what the peers allow for"
    first.end()

    file = scenario_file(yaml.safe_dump({"/lab/a/again": {"ros__parameters": dump}}), "dump.yaml")
    start(*node_command("controller", "__ns:=/lab/a", "__node:=again"), "--params-file", file)
    assert Parameters(probe, "/lab/a/again").dump() == dump
    assert (
        Statuses(probe, "/lab")
        .until("a", "unready")["reason"]
        .startswith("no Twist or TwistStamped subscriber on /lab/a/diff_drive_controller/cmd_vel")
    )


def test_the_speed_changes_live_up_to_what_the_guard_was_told(probe, solo):
    base, parameters = solo
    for speed in (0.05, 0.19):
        assert parameters.set({"motion.speed": speed})["motion.speed"].successful
        probe.until(lambda speed=speed: speed in [each.linear.x for each in base.commands], speed)
    for speed, reason in [(0.2, "at most 0.1905"), (0.005, "dead band"), ("fast", "finite number")]:
        result = parameters.set({"motion.speed": speed})["motion.speed"]
        assert (result.successful, reason in result.reason) == (False, True)
    assert parameters.dump()["motion.speed"] == 0.19
    assert not parameters.set({"motion.max_speed": 0.3})["motion.max_speed"].successful


def test_the_rule_changes_live_and_brings_its_own_settings(probe, solo):
    base, parameters = solo
    probe.until(lambda: base.driven > 0.02, "the robot to drive")
    assert {command.angular.z for command in base.commands} == {0}
    changes = {"rule.attraction_radius": 9, "rule.name": "aoki", "rule.turn_noise_deg": 40}
    assert all(result.successful for result in parameters.set(changes).values())
    probe.until(lambda: abs(base.heading) > 0.2, "aoki's noise to turn it")
    dump = parameters.dump()
    assert changes.items() <= dump.items()
    assert ("rule.gathering" in dump, dump["rule.neighbours"]) == (False, 4)
    for name, reason in [("cohesiv", "did you mean 'cohesive'"), ("this:s", "not installed")]:
        assert reason in parameters.set({"rule.name": name})["rule.name"].reason


def test_a_request_may_come_in_any_order_and_nothing_is_lost_in_silence(
    start, probe, scenario_file
):
    own = {"scenario": scenario_file(""), "overrides": ["seed=2", "seed=3"], "robot": "fish1"}
    node, parameters = start(*node_command("controller", **own)), Parameters(probe, "/controller")
    changes = {"rule.turn_noise_deg": 40, "rule.neighbours": 3, "rule.repulsion_radius": 2}
    changes |= {"rule.orientation_radius": 3, "rule.attraction_radius": 4, "rule.name": "aoki"}
    results = parameters.set(changes | {"speed": 0.1, "rule.mixing": "plain", "goal.x": 1})
    assert [results[key].reason.partition("; ")[2] for key in ("speed", "goal.x")] == [
        "did you mean 'motion.speed'?",
        "",
    ]
    dump = parameters.dump()
    assert changes.items() <= dump.items()
    assert not {"speed", "rule.mixing", "goal.x"} & dump.keys()
    assert "rule.turn_noise_deg is now 40, as the rest of the request allows" in node.output
    refusal = parameters.set({"rule.mixing": "plain"})["rule.mixing"].reason
    assert refusal.endswith("; 'rule.mixing' is a setting of bhooshan")

    # The old rule's value counts too, if it comes with the new rule.
    together = [Parameter("rule.neighbours", value=3), Parameter("rule.name", value="bhooshan")]
    together.insert(0, Parameter("rule.mixing", value="plain"))
    answer = probe.call(
        SetParametersAtomically,
        "/controller/set_parameters_atomically",
        parameters=[each.to_parameter_msg() for each in together],
    )
    assert answer.result.successful
    assert parameters.dump()["rule.mixing"] == "plain"
    parameters.set({"rule.name": "aoki"})
    dropped = "to aoki drops rule.mixing=plain, rule.neighbours=3\n"
    probe.until(lambda: dropped in node.output, "the warning", 10)
    for text in ("has no settings", "seed is given twice", "drops rule.turn_noise_deg=40\n"):
        assert node.output.count(text) == 1


def test_a_foreign_key_in_a_shared_file_draws_a_warning(start, probe, scenario_file):
    shared = {"robot_radius": 0.2, "speed": 1.0, "amcl": {"beams": [1, 2]}, "seed": 3}
    shared["world"] = "depot.sdf"
    file = scenario_file(yaml.safe_dump({"/**": {"ros__parameters": shared}}))
    node = start(*node_command("controller", robot="fish1"), "--params-file", file)
    parameters = Parameters(probe, "/controller")
    assert parameters.dump()["seed"] == 3
    assert all(result.successful for result in parameters.set(parameters.dump()).values())
    assert "not ours: amcl.beams, robot_radius, speed, world" in node.output
    assert "speed: did you mean 'motion.speed'" in node.output
    assert node.output.count("did you mean") == 1
