"""Declaring a node's settings as ROS parameters, and applying changes at run time."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from fish_school.common.errors import InputError, Warn, suggest
from fish_school.common.settings import Settings, Spec, flatten
from fish_school.ros.common.parameter_requests import RequestReplay
from fish_school.rules.registry import installed_rules
from fish_school.scenario.entries import Entry
from fish_school.scenario.loading import build_scenario, overridden, rule_name
from fish_school.scenario.model import Scenario
from fish_school.scenario.unknown_keys import where_it_belongs

RCLPY_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")

_RULE_NAME = Spec("name", str, "", "the rule that steers")
_FIXED = "read-only while the node runs"


def plain(value: Any) -> Any:
    """Return a parameter's value as a JSON-serialisable one."""
    if isinstance(value, bytes):
        return value.hex()
    return value if isinstance(value, str | int | float | None) else [*map(plain, value)]


def as_overrides(values: Mapping[str, Any]) -> list[str]:
    """Return parameters as scenario overrides, each `key=value`."""
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]


class LiveParameters:
    """Lets the rule and the cruise speed change. A bad value is refused with the reason.

    No parameter is declared read-only, because ROS would then refuse even its current value,
    and a node could not load its own dump.
    """

    def __init__(self, node: Node, settings: Settings, root: Entry, scenario: Scenario) -> None:
        """Declare a node's own `settings`, and the `scenario` that was built from `root`.

        The node must allow undeclared parameters, so that they are refused here, with a hint.
        """
        self._node, self._root = node, root
        self.scenario = scenario
        self.on_change: Callable[[Scenario], None] = lambda scenario: None
        self._first_rule = rule_name(root)
        self._ours: set[str] = set()
        self._redeclaring = False
        self._declare("rule.name", _RULE_NAME, self._first_rule)
        for key, spec, value in [*flatten(settings), *flatten(self._with_top_speed())]:
            self._declare(key, spec, value)
        self._replay = RequestReplay(node)
        node.add_on_set_parameters_callback(self._on_set)

    def _with_top_speed(self) -> Scenario:
        """Return the scenario with motion.max_speed pinned, since the peers' guards rely on it."""
        motion = self.scenario.motion
        return replace(self.scenario, motion=replace(motion, max_speed=motion.top_speed))

    def _on_set(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        if self._redeclaring:
            return SetParametersResult(successful=True)
        if len(parameters) == 1 and _is_live(parameters[0].name):  # else it is judged whole
            self._replay.note(parameters[0])
        # With a new rule, a value counts as a change even if the old rule had the same one.
        new_rule = any(
            each.name == "rule.name" and not self._has_value(each) for each in parameters
        )
        ours = [
            each
            for each in parameters
            if each.name in self._ours
            or each.name.startswith(RCLPY_OWN)
            or (new_rule and each.name.startswith("rule."))
        ]
        for each in parameters:
            if not (each in ours or self._node.has_parameter(each.name)):
                return SetParametersResult(successful=False, reason=self._why_undeclared(each.name))
        if all(map(self._has_value, ours)):
            return SetParametersResult(successful=True)
        changes = {
            each.name: plain(each.value)
            for each in ours
            if not self._has_value(each) or (new_rule and each.name.startswith("rule."))
        }
        warnings: list[str] = []
        try:
            self._apply(changes, warnings.append)
        except InputError as error:
            reason = str(error).removeprefix("override: ")
            return SetParametersResult(successful=False, reason=reason)
        for text in warnings:
            self._node.get_logger().warning(text)
        return SetParametersResult(successful=True)

    def _why_undeclared(self, key: str) -> str:
        declared = self._node.get_parameters_by_prefix("")
        near = (f"did you mean {each!r}?" for each in get_close_matches(key, declared, 1, 0.8))
        hint = where_it_belongs(key.rpartition(".")[2]) or next(near, "")
        return "; ".join(filter(None, [f"{key}: this node has no such parameter", hint]))

    def _has_value(self, parameter: Parameter) -> bool:
        if not self._node.has_parameter(parameter.name):
            return bool(parameter.name.startswith(RCLPY_OWN))  # rclpy is declaring it
        return bool(plain(self._node.get_parameter(parameter.name).value) == plain(parameter.value))

    def _apply(self, changes: Mapping[str, Any], warn: Warn) -> None:
        for key, value in changes.items():
            self._check(key, value)
        root = overridden(self._root, as_overrides(changes), warn=warn)
        changed, scenario = build_scenario(root, self.scenario.world), self._with_top_speed()
        motion = replace(scenario.motion, speed=changed.motion.speed)
        self._root, self.scenario = root, replace(scenario, rule=changed.rule, motion=motion)
        if "rule.name" in changes:
            self._declare_new_rule(being_set=changes)
        self.on_change(self.scenario)

    def _check(self, key: str, value: Any) -> None:
        top_speed = self.scenario.motion.top_speed
        if not _is_live(key):
            raise InputError(f"{key} is {_FIXED}; only motion.speed and rule.* can change")
        if key == "motion.speed" and isinstance(value, int | float) and value > top_speed:
            raise InputError(
                f"motion.speed: must be at most {top_speed:g} m/s, the top speed that the guard of "
                "every robot allows for; to go faster, raise motion.max_speed in the scenario"
            )
        # Anybody on the network can set a parameter, so it must not import just any module.
        if key == "rule.name" and value not in (rules := [self._first_rule, *installed_rules()]):
            raise InputError(
                f"rule.name: {value!r} is not installed; {suggest(str(value), {*rules})}"
            )

    def _declare_new_rule(self, being_set: Collection[str]) -> None:
        self._redeclaring = True
        for key in {key for key in self._ours if key.startswith("rule.")}.difference(being_set):
            self._node.undeclare_parameter(key)
            self._ours.remove(key)
        for key, spec, value in flatten(self.scenario.rule, "rule."):
            if key not in self._ours:
                self._declare(key, spec, value)
        self._redeclaring = False

    def _declare(self, key: str, spec: Spec, value: Any) -> None:
        value = spec.as_written(value)
        if isinstance(value, tuple) and value and all(isinstance(x, str | float) for x in value):
            value = list(value)
        elif not isinstance(value, str | int | float):
            return  # ROS parameters cannot hold None, or a list of sections
        descriptor = ParameterDescriptor(
            description=f"{spec.help} ({spec.unit})" if spec.unit else spec.help,
            additional_constraints=spec.allowed if _is_live(key) else _FIXED,
            dynamic_typing=True,  # accept 1 for 1.0; the settings check types themselves
        )
        self._node.declare_parameter(key, value, descriptor, ignore_override=True)
        self._ours.add(key)


def _is_live(key: str) -> bool:
    return key == "motion.speed" or key.startswith("rule.")
