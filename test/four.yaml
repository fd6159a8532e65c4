# Away from the origin and turned apart, so that odometry taken as it comes would mislead.
real_time_factor: 2
robots:
  - {name: fish1, x: 5.0, y: -3.0, heading_deg: 100}
  - {name: fish2, x: 5.9, y: -3.0, heading_deg: 130}
  - {name: fish3, x: 5.0, y: -2.1, heading_deg: 160}
  - {name: fish4, x: 5.9, y: -2.1, heading_deg: 190}
