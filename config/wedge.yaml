# A wedge of six crosses the lab, passes two 0.9 m doors in single file, and re-forms in the kitchen.
duration: 180
robots: 6
rule: {name: cohesive}   # steers wherever the wedge does not fit
formation: {shape: wedge, spacing: 0.9}
goal: {x: 11.5, y: 1.5}
world:
  map: ../maps/office.yaml
  start: [2, 1.5]
