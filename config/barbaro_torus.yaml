# Barbaro et al., figure 15: bands across the direction of travel. The paper gives no values.
duration: 1000
dt: 0.5
robots: 2000
motion: {mode: particle, speed: 1}
world: {torus: [50, 50]}
rule:
  name: barbaro
  repulsion_radius: 0.2
  orientation_radius: 1
  attraction_radius: 1
  repulsion_weight: 0.5
  angular_noise: 1.0
