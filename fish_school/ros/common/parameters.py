"""Building a node's settings and scenario from the ROS parameters that it was started with."""

import json
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

from rclpy.node import Node

from fish_school.common.errors import InputError, ignore_warning
from fish_school.common.settings import flatten, specs
from fish_school.ros.common.live_parameters import RCLPY_OWN, LiveParameters, as_overrides, plain
from fish_school.ros.common.node_settings import NODE_KEYS, NodeSettings
from fish_school.ros.common.shutdown import LAUNCHED
from fish_school.scenario.entries import Entry, read_yaml
from fish_school.scenario.loading import build_scenario, overridden, read_scenario
from fish_school.scenario.model import Scenario
from fish_school.scenario.namespaces import school_prefix
from fish_school.scenario.parsing import build
from fish_school.scenario.starts import place_robots
from fish_school.scenario.unknown_keys import where_it_belongs

OwnSettings = TypeVar("OwnSettings", bound=NodeSettings)

_MISSPELT = 0.85  # difflib's similarity ratio
_MIN_MISSPELT_LENGTH = 6  # shorter words are alike by chance, as `speed` and `seed` are
_SECTIONS = {key.partition(".")[0] for key, _, _ in flatten(Scenario()) if "." in key} - {"rule"}


class NodeParameters(Generic[OwnSettings]):
    """Reads and declares a node's parameters. One that is a key of the scenario overrides it."""

    def __init__(self, node: Node, group: type[OwnSettings]) -> None:
        if not isinstance(node.get_parameter("use_sim_time").value, bool):
            raise InputError("parameter: use_sim_time: must be true or false")
        given = _take_given(node, group)
        entries = {
            key: read_yaml(json.dumps(given.pop(key), ensure_ascii=False), "parameter", key)
            for key in given.keys() & specs(group)
        }
        self.settings: OwnSettings = build(group, Entry(entries, "parameter"))

        warn = node.get_logger().warning
        file_warn = ignore_warning if LAUNCHED else warn  # a launcher warns once, for all its nodes
        root = read_scenario(self.settings.scenario, self.settings.overrides, file_warn)
        given = _without_dumped_base(given, root)
        # One robot's own rule settings must not change the start poses that its peers assume.
        shared = {key: value for key, value in given.items() if not key.startswith("rule.")}
        school = build_scenario(
            overridden(root, as_overrides(shared), source="parameter", warn=ignore_warning)
        )
        self.scattered = isinstance(school.robots, int)
        """Whether the start poses are randomly generated, because `robots` is a count."""
        prefix = school_prefix(node.get_namespace(), school.prefix, school.names)
        school = replace(school, namespace=prefix[1:] or None)

        root = overridden(root, as_overrides(given), source="parameter", warn=warn)
        own = replace(build_scenario(root), namespace=school.namespace, robots=place_robots(school))
        self.live = LiveParameters(node, self.settings, root, own)

    @property
    def scenario(self) -> Scenario:
        """The current scenario, with start poses, the node's namespace and all changes so far."""
        return self.live.scenario


def _take_given(node: Node, group: type[NodeSettings]) -> dict[str, Any]:
    """Undeclare and return the parameters that are ours. A shared file holds other nodes' too."""
    known, given, foreign = [*specs(group), *specs(Scenario)], {}, []
    for key, parameter in node.get_parameters_by_prefix("").items():
        if key.startswith(RCLPY_OWN) or key in NODE_KEYS.difference(known):
            continue
        first = key.partition(".")[0]
        if key in _SECTIONS:  # such as Gazebo's `world: depot.sdf`
            foreign.append(key)
        elif first in known:
            given[key] = plain(parameter.value)
            node.undeclare_parameter(key)
        elif len(first) >= _MIN_MISSPELT_LENGTH and (
            meant := get_close_matches(first, known, n=1, cutoff=_MISSPELT)
        ):
            raise InputError(f"parameter: {key}: unknown key; did you mean {meant[0]!r}?")
        else:
            foreign.append(key)
    if foreign:
        node.get_logger().warning(f"ignoring parameters that are not ours: {', '.join(foreign)}")
    for key in foreign:
        if key not in _SECTIONS and (hint := where_it_belongs(key)):
            node.get_logger().warning(f"parameter: {key}: {hint}")
    return given


def _without_dumped_base(given: Mapping[str, Any], root: Entry) -> dict[str, Any]:
    """Leave out the keys of `base` that only a parameter dump has spelt out.

    Listed robots would inherit them, in place of what their own profiles say.
    """
    if "base.profile" not in given or not isinstance(root.section("robots").value, list):
        return dict(given)
    base = flatten(build_scenario(root).base, "base.")
    dump = {key: value for key, _, value in base if value is not None}
    if not dump.keys() <= given.keys() or given["base.profile"] != dump["base.profile"]:
        return dict(given)
    return {key: value for key, value in given.items() if key not in dump or dump[key] != value}
