# Huth and Wissel's averaging fish. Lengths are body lengths. The values are second-hand, and the
# radii and the step are our own choice.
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
