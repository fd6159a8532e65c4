# The weighted three-zone model as point fish. Its source gives no values, so these are ours.
duration: 100
dt: 0.1
robots: 100
motion: {mode: particle, speed: 1}
rule:
  name: weighted_zones
  repulsion_radius: 1
  orientation_radius: 4
  attraction_radius: 10
  self_weight: 4
  repulsion_weight: 1
  orientation_weight: 1
  attraction_weight: 0.3
  velocity_noise: 0.02
  position_noise: 0.005
  max_speed_ratio: 1.5
