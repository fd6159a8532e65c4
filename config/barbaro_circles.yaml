# For Barbaro et al., figure 9, which gives no values. `fish-school reproduce` starts the fish on rings.
duration: 250
dt: 0.25
robots: 120
motion: {mode: particle, speed: 1}
rule:
  name: barbaro
  repulsion_radius: 3
  orientation_radius: 3.5
  attraction_radius: 100
  repulsion_weight: 0.3
  attraction_weight: 0.3
  self_weight: 200
  angular_noise: 0.000001
