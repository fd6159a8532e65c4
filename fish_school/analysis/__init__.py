"""Runs as data: trajectories, measures and pictures."""
