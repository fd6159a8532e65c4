"""A scenario in; a Gazebo world and its bridge configuration out. Nothing here imports ROS."""

CLASSIC = "gazebo_classic"
MODERN = "gazebo"
