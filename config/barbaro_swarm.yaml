# Barbaro et al., section 3.5: a self weight of twice the number of fish, and much noise.
duration: 250
dt: 0.25
robots: 80
motion: {mode: particle, speed: 1}
world: {start_size: 40}
rule:
  name: barbaro
  repulsion_radius: 3
  orientation_radius: 20
  attraction_radius: 100
  repulsion_weight: 0.0032
  attraction_weight: 0.0025
  self_weight: 160
  angular_noise: 0.72
