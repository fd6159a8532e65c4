"""Leaderless fish schooling for differential-drive robots.

The public Python API is what `fish_school.rules` exports. Other modules are internal.
"""

__version__ = "0.1.0"
