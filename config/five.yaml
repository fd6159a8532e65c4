# Five robots in two rows, with differing headings. docs/validation.md compares the simulators on it.
duration: 60
rule:
  attraction_radius: 3.0  # so that a straggler finds its way back
robots:
  - {name: fish1, x: 0.0, y: -0.8, heading_deg: 25}
  - {name: fish2, x: 0.0, y: 0.0, heading_deg: -25}
  - {name: fish3, x: 0.0, y: 0.8, heading_deg: 25}
  - {name: fish4, x: 0.7, y: -0.4, heading_deg: -25}
  - {name: fish5, x: 0.7, y: 0.4, heading_deg: 25}
