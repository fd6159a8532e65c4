# Ebert and Jordan's 2,048 fish. Their poster leaves the other values blank, so these are ours.
duration: 15
dt: 0.1
robots: 2048
motion: {mode: particle, speed: 1}
world: {start_size: 30}
rule:
  name: sync
  sight_radius: 9
  attraction_weight: 0.02
  alignment_weight: 0.3
  attraction_coefficient: 1
  repulsion_coefficient: 1
