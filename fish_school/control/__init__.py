"""What a robot does: poses -> peer table -> neighbours -> rule -> motion -> command.

Nothing here knows ROS, files or a clock. Arrays have one row for each robot that is being
controlled: one row in a robot's node, and every robot of every seed in the simulator.
"""
