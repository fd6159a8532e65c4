# The default: four robots follow Bhooshan's rule on an open floor.
# Copy this file to make your own. Every key is optional; docs/reference/scenarios.md lists them all.
seed: 1
duration: 120     # s; headless runs only
robots: 4         # placed at random; or list start poses, as paper3.yaml does
rule:
  name: bhooshan  # `fish-school rules` shows its settings
motion:
  mode: quark     # rotate in place, then advance
  speed: 0.127    # m/s
  advance: 0.127  # m driven in each cycle
base:
  profile: turtlebot3_burger
