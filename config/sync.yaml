# Ebert and Jordan's 2,048 fish. Their poster leaves the other values blank, so these are ours.
duration: 60
dt: 0.05
robots: 2048
motion: {mode: particle, speed: 1}
world: {start_size: 40}
rule:
  name: sync
  sight_radius: 6
  attraction_weight: 0.05
  alignment_weight: 0.3
  attraction_coefficient: 1
  repulsion_coefficient: 1
