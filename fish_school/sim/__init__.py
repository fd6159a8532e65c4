"""The headless numpy world. Nothing here imports ROS."""
