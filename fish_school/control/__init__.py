"""A robot's control loop, from the poses that it receives to the command that it sends.

Start at `Controller.step` in controller.py. It uses `estimation` (the robot's own pose), `sensing`
(its peers and scans), `behaviour` (where to go), and before and after that `safety` (what is
allowed). `school` wraps a controller in the protocol between robots and their operators.

Nothing here knows ROS, files or a clock. Arrays have one row for each robot that is being
controlled; batch.py describes the rows.
"""
