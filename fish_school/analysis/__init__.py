"""Runs as data: reading, measuring, drawing and sweeping them."""
