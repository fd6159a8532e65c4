# Twenty robots cross a field of pillars to a goal 20 m away.
duration: 400
robots: 20
rule: {name: cohesive}
goal: {x: 20, y: 0}
world:
  obstacles:
    - {x: 6, y: 0, radius: 0.3}
    - {x: 6.5, y: 3, radius: 0.2}
    - {x: 6.5, y: -3, radius: 0.2}
    - {x: 9, y: 1.5, radius: 0.25}
    - {x: 9, y: -1.5, radius: 0.25}
    - {x: 11.5, y: 0, radius: 0.2}
    - {x: 11.5, y: 3, radius: 0.3}
    - {x: 11.5, y: -3, radius: 0.3}
    - {x: 14, y: 1.5, radius: 0.2}
    - {x: 14, y: -1.5, radius: 0.2}
