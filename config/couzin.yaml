# Naterop et al., tables 1 and 3. Orientation radii 2, 5, 9 and 13 give their four phases.
duration: 150
dt: 0.1
robots: 64
motion: {mode: particle, speed: 2}
world: {start_size: 13.86}  # side of a square whose area is 3 times the number of fish
rule:
  name: couzin
  repulsion_radius: 1
  orientation_radius: 5
  attraction_radius: 15
  turn_limit_deg: 50
  variation: 0.05
