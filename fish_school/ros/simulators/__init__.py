"""Nodes that stand in for physical robots: the built-in simulator, and Gazebo."""
