"""Localising by matching scans to the floor plan. See docs/concepts/localisation.md."""
