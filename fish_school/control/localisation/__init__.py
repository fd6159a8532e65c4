"""Finding a robot's own pose by matching its scans to the floor plan. See docs/localisation.md."""
