"""What a robot does, from the poses that it hears to the command that it sends.

Start at `Controller.step` in controller.py, which uses the three folders: `sensing` (what is
known), `behaviour` (where to go), and before and after that `safety` (what is allowed).

Nothing here knows ROS, files or a clock. Arrays have one row for each robot that is being
controlled; batch.py describes the rows.
"""
