# Six robots in a walled 6 x 6 m arena.
duration: 600
robots: 6
rule: {name: cohesive}
world:
  arena: [-3, -3, 3, 3]
