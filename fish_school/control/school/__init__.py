"""The protocol between the robots of a school, and their operators. See docs/school_state.md.

Start at `Agent`, which is all of a robot's node but ROS. There are two times here, both in seconds.
`now` is the controller's, which in a simulation may stand still or go back. `time` always goes
forward, and roughly tells the date.
"""
