# Six robots go from the lab to the kitchen, through two 0.9 m doors and past a dead end.
duration: 180
robots: 6
rule: {name: cohesive}
goal: {x: 11.5, y: 1.5}
world:
  map: ../maps/office.yaml
  start: [2.5, 2]
