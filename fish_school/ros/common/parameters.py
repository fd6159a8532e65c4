"""A scenario as a node's ROS parameters."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from fish_school.common.errors import InputError
from fish_school.common.settings import Spec, flatten, specs
from fish_school.ros.common.node_settings import NodeSettings
from fish_school.rules.rule import Rule
from fish_school.scenario.entries import Entry, read_yaml
from fish_school.scenario.loading import (
    build_scenario,
    read_scenario,
    rule_name,
)
from fish_school.scenario.model import Scenario
from fish_school.scenario.parsing import build
from fish_school.scenario.starts import place_robots

_RCLPY_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")


OwnSettings = TypeVar("OwnSettings", bound=NodeSettings)


def read_parameters(node: Node, group: type[OwnSettings]) -> tuple[OwnSettings, Scenario]:
    """Return a node's own settings and its scenario, with the robots placed, and declare both.

    Any other parameter given at the start overrides the scenario's key of that name.
    """
    settings, scenario, _ = read_parameters_and_placement(node, group)
    return settings, scenario


def read_parameters_and_placement(
    node: Node, group: type[OwnSettings]
) -> tuple[OwnSettings, Scenario, bool]:
    """Return the same, and whether the robots were scattered, because `robots` is a count."""
    if not isinstance(node.get_parameter("use_sim_time").value, bool):
        raise InputError("parameter: use_sim_time: must be true or false")
    given = {
        name: json.dumps(_plain(parameter.value), ensure_ascii=False)
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(_RCLPY_OWN)
    }
    for name in given:
        node.undeclare_parameter(name)
    entries = {
        name: read_yaml(given.pop(name), "parameter", name) for name in given.keys() & specs(group)
    }
    settings = build(group, Entry(entries, "parameter"))

    # The rule's name goes first, because a change of rule drops the old rule's settings.
    changes = [f"{key}={given[key]}" for key in sorted(given, key=lambda key: key != "rule.name")]
    root = read_scenario(settings.scenario, [*settings.overrides, *changes])
    # One robot's own rule settings must not move the scatter that its peers assume.
    shared = [change for change in changes if not change.startswith("rule.")]
    of_school = build_scenario(read_scenario(settings.scenario, [*settings.overrides, *shared]))
    scenario = replace(build_scenario(root), robots=place_robots(of_school))

    _declare(node, "rule.name", Spec("name", str, "", "the rule that steers"), rule_name(root))
    for key, spec, value in [*flatten(settings), *flatten(scenario)]:
        _declare(node, key, spec, value)
    return settings, scenario, isinstance(of_school.robots, int)


def follow_rule_changes(node: Node, rule: Rule, apply: Callable[[Rule], None]) -> None:
    """Let `rule.*` be set while the node runs. A bad value is refused with the reason."""

    def on_set(parameters: Sequence[Parameter]) -> SetParametersResult:
        nonlocal rule
        changes = {
            parameter.name.removeprefix("rule."): parameter.value
            for parameter in parameters
            if parameter.name.startswith("rule.")
        }
        try:
            rule = replace(rule, **changes)
        except (ValueError, TypeError) as error:
            return SetParametersResult(successful=False, reason=str(error))
        apply(rule)
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def _plain(value: Any) -> Any:
    return value if isinstance(value, str | int | float | None) else list(value)


def _declare(node: Node, key: str, spec: Spec, value: Any) -> None:
    if isinstance(value, tuple) and value and all(isinstance(x, str | float) for x in value):
        value = list(value)
    elif not isinstance(value, str | int | float):
        return  # ROS parameters cannot hold nothing, or a list of sections
    descriptor = ParameterDescriptor(
        description=f"{spec.help} ({spec.unit})" if spec.unit else spec.help,
        additional_constraints=spec.allowed,
        read_only=key == "rule.name" or not key.startswith("rule."),
        dynamic_typing=True,  # so that 1 will do for 1.0; the settings check types themselves
    )
    node.declare_parameter(key, value, descriptor, ignore_override=True)
