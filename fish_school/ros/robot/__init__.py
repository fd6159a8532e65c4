"""What runs on a robot's own computer: the controller node and its watchdog."""
