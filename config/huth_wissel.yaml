# Huth and Wissel's model, in which a fish averages over its neighbours. Lengths are in body lengths.
# The values come from a secondary source, except the radii and the time step, which are our choice.
duration: 100
dt: 0.5
robots: 8
motion: {mode: particle, speed: 1.2}  # the mean K / A of their Gamma distribution
rule:
  name: huth_wissel
  repulsion_radius: 0.5
  orientation_radius: 2
  attraction_radius: 5
  neighbours: 3
  dead_angle_deg: 30
  turn_noise_deg: 15
  speed_shape: 4
