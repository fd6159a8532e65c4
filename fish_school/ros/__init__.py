"""Thin ROS 2 nodes, and the plan of which processes a scenario needs."""
