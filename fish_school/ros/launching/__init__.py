"""Which processes a scenario needs, and starting and ending them. None of it needs rclpy."""
