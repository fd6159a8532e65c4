"""A robot's own pose: estimating it, bounding its error, and checking it. See docs/poses.md."""
