# The three robots of Bhooshan's figure 1, with one of her length units taken as 2.54 mm.
duration: 200
robots:
  - {name: fish1, x: 0.0, y: 0.0, heading_deg: 50}
  - {name: fish2, x: 1.143, y: 1.016, heading_deg: 235}
  - {name: fish3, x: -0.6096, y: 0.508, heading_deg: 350}
rule:
  name: bhooshan
  repulsion_radius: 0.635    # R1 = 250
  orientation_radius: 1.016  # R2 = 400
  attraction_radius: 1.651   # R3 = 650
  neighbours: 2
motion:
  mode: quark
  speed: 0.127    # 50 units a second
  advance: 0.127  # 50 units
