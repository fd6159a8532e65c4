"""The protocol between a school's robots and operators. See docs/concepts/school_state.md.

Start at `Agent`, which is a robot's node without ROS. There are two clocks here, both in seconds.
`now` is the controller's, which in a simulation may stand still or go back. `time` is monotonic,
and approximates the wall clock.
"""
