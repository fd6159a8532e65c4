# Away from the origin and turned apart, so that odometry taken as it comes would mislead.
# A diamond, because with two neighbours each a square easily parts into pairs.
real_time_factor: 2
robots:
  - {name: fish1, x: 5.0, y: -3.0, heading_deg: 115}
  - {name: fish2, x: 5.8, y: -3.0, heading_deg: 165}
  - {name: fish3, x: 5.4, y: -2.3, heading_deg: 165}
  - {name: fish4, x: 5.4, y: -3.7, heading_deg: 115}
