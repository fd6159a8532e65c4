# Aoki's model, in which a fish follows one neighbour. It has huth_wissel.yaml's values, for comparison.
duration: 100
dt: 0.5
robots: 8
motion: {mode: particle, speed: 1.2}  # the mean K / A of their Gamma distribution
rule:
  name: aoki
  repulsion_radius: 0.5
  orientation_radius: 2
  attraction_radius: 5
  neighbours: 3
  dead_angle_deg: 30
  turn_noise_deg: 15
  speed_shape: 4
