# Barbaro et al., figure 6: ten fish migrate. The speed and the start square are our choice.
duration: 100
dt: 0.25
robots: 10
motion: {mode: particle, speed: 1}
world: {start_size: 30}
rule:
  name: barbaro
  repulsion_radius: 3
  orientation_radius: 20
  attraction_radius: 100
  repulsion_weight: 0.0032
  attraction_weight: 0.0025
  angular_noise: 0.05
  speed_noise: 0.05
