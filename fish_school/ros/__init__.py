"""Everything that uses ROS 2.

Each `*_node.py` here is only a node's entry point. Users type these names after `python -m`, so
they must stay. The nodes themselves are in the folders.
"""
