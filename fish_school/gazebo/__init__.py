"""Generating a Gazebo world and its bridge configuration from a scenario, without ROS."""

CLASSIC = "gazebo_classic"
MODERN = "gazebo"
WORLD_FILE, BRIDGE_FILE = "world.sdf", "bridge.yaml"
