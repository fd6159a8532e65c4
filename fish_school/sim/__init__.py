"""The headless simulators, of robots and of point fish. Nothing here imports ROS."""
