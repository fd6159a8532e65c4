# Naterop et al., table 2, with equation (16) corrected and with drag.
duration: 60
dt: 0.02
robots: 100
motion: {mode: particle, speed: 1}
world: {start_size: 17.32}  # side of a square whose area is 3 times the number of fish
rule:
  name: viscido
  repulsion_radius: 1
  orientation_radius: 5  # the paper gives 1 to 15
  attraction_radius: 20
  sight_radius: 30
  neighbours: 8
  max_force: 100
  random_force: 0.16667
  drag: 2
  swims: false
