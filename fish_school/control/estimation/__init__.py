"""Estimating, bounding and checking a robot's own pose. See docs/concepts/poses.md."""
