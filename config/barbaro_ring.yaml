# Barbaro et al., figure 10: a ring in which fish circle in both directions. The paper gives no values.
duration: 400
dt: 0.25
robots: 80
motion: {mode: particle, speed: 1}
world: {start_size: 30}
rule:
  name: barbaro
  repulsion_radius: 1.2
  orientation_radius: 3.7
  attraction_radius: 100
  repulsion_weight: 0.2
  attraction_weight: 0.9
  self_weight: 180
  random_orientation_weight: true
  angular_noise: 0.01
