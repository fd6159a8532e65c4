python:
  fish_school.InputError: []
  fish_school.Run: []
  fish_school.Run.scenario: []
  fish_school.Run.heading: []
  fish_school.Run.measures: []
  fish_school.Run.measures_over_time: []
  fish_school.Run.names: []
  fish_school.Run.plot: [self, path=None]
  fish_school.Run.save: [self, path]
  fish_school.Run.time: []
  fish_school.Run.x: []
  fish_school.Run.y: []
  fish_school.load_run: [path, scenario=None, '*truth=True', '*columns=None', '*length_unit=None', '*time_unit=None',
    '*angle_unit=None', '*fps=None']
  fish_school.load_scenario: [name='school', overrides=None]
  fish_school.simulate: [scenario='school']
  fish_school.rules.Fish: []
  fish_school.rules.Fish.direction: []
  fish_school.rules.Fish.speed: []
  fish_school.rules.Fish.cruise_speed: []
  fish_school.rules.Fish.dt: []
  fish_school.rules.Fish.random: []
  fish_school.rules.Fish.traits: []
  fish_school.rules.Fish.goal_pull: []
  fish_school.rules.Fish.heading: []
  fish_school.rules.Fish.velocity: []
  fish_school.rules.Floats: []
  fish_school.rules.MetricRule: []
  fish_school.rules.MetricRule.repulsion_radius: []
  fish_school.rules.MetricRule.orientation_radius: []
  fish_school.rules.MetricRule.attraction_radius: []
  fish_school.rules.MetricRule.neighbours: []
  fish_school.rules.MetricRule.heeds_goal: []
  fish_school.rules.MetricRule.check: [self]
  fish_school.rules.MetricRule.drift: [self, fish]
  fish_school.rules.MetricRule.sight: []
  fish_school.rules.MetricRule.slots: []
  fish_school.rules.MetricRule.steer: [self, fish, neighbours]
  fish_school.rules.MetricRule.zone: [self, distance]
  fish_school.rules.Neighbours: []
  fish_school.rules.Neighbours.offset: []
  fish_school.rules.Neighbours.distance: []
  fish_school.rules.Neighbours.direction: []
  fish_school.rules.Neighbours.heading: []
  fish_school.rules.Neighbours.present: []
  fish_school.rules.Neighbours.speed: []
  fish_school.rules.Neighbours.towards: []
  fish_school.rules.Rule: []
  fish_school.rules.Rule.repulsion_radius: []
  fish_school.rules.Rule.orientation_radius: []
  fish_school.rules.Rule.attraction_radius: []
  fish_school.rules.Rule.neighbours: []
  fish_school.rules.Rule.heeds_goal: []
  fish_school.rules.Rule.check: [self]
  fish_school.rules.Rule.drift: [self, fish]
  fish_school.rules.Rule.sight: []
  fish_school.rules.Rule.slots: []
  fish_school.rules.Rule.steer: [self, fish, neighbours]
  fish_school.rules.Rule.zone: [self, distance]
  fish_school.rules.SettingError: []
  fish_school.rules.Vectors: []
  fish_school.rules.Zone: []
  fish_school.rules.Zone.REPULSION: []
  fish_school.rules.Zone.ORIENTATION: []
  fish_school.rules.Zone.ATTRACTION: []
  fish_school.rules.Zone.BEYOND: []
  fish_school.rules.direction: [angle]
  fish_school.rules.setting: [default, help, '*unit=''''', '*above=None', '*least=None', '*most=None']
  fish_school.rules.unit: [vectors, otherwise=0.0]
  fish_school.rules.wrap: [angle]
commands:
  sim: [--duration, --json, --out, --over-time, --plot, --robots, --rule, --seed, --set, --show]
  run: [--duration, --gui, --json, --namespace, --no-gui, --no-use-sim-time, --out, --over-time, --params-file,
    --plot, --record, --remap, --robot, --robots, --rule, --rviz, --seed, --set, --sim, --use-sim-time]
  start: [--namespace, --timeout]
  stop: [--namespace, --timeout]
  drop: [--namespace, --timeout]
  goto: [--namespace, --timeout, --wait]
  shape: [--namespace, --spacing, --timeout]
  zero: [--namespace, --robot, --timeout]
  locate: [--namespace, --timeout]
  doctor: [--duration, --namespace, --robots, --rule, --seed, --set]
  world: [--duration, --namespace, --out, --robots, --rule, --scenery, --seed, --set, --sim]
  analyze: [--angle-unit, --believed, --column, --fps, --json, --length-unit, --out, --over-time, --plot,
    --scenario, --time-unit]
  sweep: [--duration, --measure, --out, --plot, --robots, --rule, --seed, --seeds, --set, --vary, --workers]
  reproduce: [--out, --quick]
  rules: []
launch_arguments: [config, robots, rule, seed, sim, robot, gui, rviz, record, namespace, use_sim_time,
  params_file]
executables: [controller, gazebo, monitor, recorder, simulator]
shipped_scenarios: [aoki, barbaro, barbaro_circles, barbaro_ring, barbaro_swarm, barbaro_torus, couzin,
  five, huth_wissel, lab, large, obstacles, office, paper3, school, sync, viscido, wedge, weighted_zones]
scenario: {version: 1, seed: 1, duration: 120.0, dt: 0.05, record_period: null, real_time_factor: 1.0,
  namespace: null, robots.0.name: fish1, robots.0.x: 0.0, robots.0.y: 0.0, robots.0.heading_deg: 0.0,
  robots.0.joins_later: false, rule.repulsion_radius: 0.635, rule.orientation_radius: 1.016, rule.attraction_radius: 1.651,
  rule.neighbours: 2, rule.mixing: weighted, motion.mode: quark, motion.speed: 0.127, motion.max_speed: null,
  motion.advance: 0.127, motion.period: 0.3, motion.look_ahead: 2.0, motion.parked_after: 30.0, motion.turn_tolerance_deg: 2.0,
  base.profile: turtlebot3_burger, base.radius: 0.124, base.wheel_separation: 0.16, base.wheel_radius: 0.033,
  base.max_speed: 0.21, base.max_turn_rate: 2.6, base.max_wheel_speed: null, base.min_speed: 0.01, base.min_turn_rate: 0.01,
  base.acceleration: 1.0, base.turn_acceleration: 6.0, base.stamped: false, base.cmd_vel_topic: cmd_vel,
  base.odom_topic: odom, base.odometry_frame: start, base.pose_source: odometry, base.pose_topic: null,
  base.pose_sharing: direct, base.scan_topic: null, base.odometry_error: 0.012, base.lidar_x: -0.032,
  base.lidar_yaw_deg: 0.0, base.lidar_min_range: 0.0, base.lidar_height: 0.182, base.body_height: 0.151,
  base.turret_width: 0.062, base.lidar_noise: 0.01, base.lidar_dropout: 0.05, base.command_timeout: 0.0,
  base.command_lag: 0.0, base.motor_time_constant: 0.0, base.wheel_slip: 0.0, base.wheel_mismatch: 0.0,
  base.gyro_drift_deg: null, autostart: false, share_process: null, world.arena: null, world.torus: null,
  world.start_size: null, world.obstacles.0.x: 9.0, world.obstacles.0.y: 9.0, world.obstacles.0.radius: 0.2,
  world.obstacles.0.listed: true, world.map: null, world.start: null, goal.x: null, goal.y: null, goal.waypoints.0.x: 9.0,
  goal.waypoints.0.y: 9.0, goal.informed: 1.0, goal.weight: 0.5, goal.radius: 0.5, guard.enabled: true,
  guard.latency: 0.4, guard.pose_error: 0.05, guard.heading_error_deg: 5.0, guard.pose_timeout: 0.5, guard.jump: 0.3,
  guard.slip: 0.3, guard.lost_peers: wait, guard.watchdog: true, guard.heartbeat_timeout: 0.0, link.delay: 0.0,
  link.loss: 0.0, link.position_noise: 0.0, link.outages.0.start: 1.0, link.outages.0.duration: 1.0, link.outages.0.robot: null,
  gazebo.world: null, gazebo.step: null, formation.shape: null, formation.spacing: null}
rule.name:
  aoki: {repulsion_radius: 0.635, orientation_radius: 2.5, attraction_radius: 6.35, neighbours: 4, dead_angle_deg: 30.0,
    turn_noise_deg: 15.0, speed_shape: 4}
  barbaro: {repulsion_radius: 0.635, orientation_radius: 1.6, attraction_radius: 3.3, neighbours: 0, self_weight: 1.0,
    repulsion_weight: 2.0, attraction_weight: 0.15, random_orientation_weight: false, angular_noise: 0.02,
    speed_averaging: true, speed_noise: 0.0, normalise: true}
  bhooshan: {repulsion_radius: 0.635, orientation_radius: 1.016, attraction_radius: 1.651, neighbours: 2,
    mixing: weighted}
  cohesive: {repulsion_radius: 0.635, orientation_radius: 1.016, attraction_radius: 1.651, neighbours: 0,
    sight_radius: null, repulsion: 2.0, attraction: 0.5, gathering: 0.05}
  couzin: {repulsion_radius: 0.635, orientation_radius: 3.0, attraction_radius: 4.5, neighbours: 0, turn_limit_deg: 50.0,
    variation: 0.002}
  huth_wissel: {repulsion_radius: 0.635, orientation_radius: 2.5, attraction_radius: 6.35, neighbours: 4,
    dead_angle_deg: 30.0, turn_noise_deg: 15.0, speed_shape: 4}
  sync: {repulsion_radius: 0.8999999999999999, orientation_radius: 2.0784609690826525, attraction_radius: 3.0,
    neighbours: 0, sight_radius: 3.0, attraction_weight: 0.05, alignment_weight: 0.3, attraction_coefficient: 1.0,
    repulsion_coefficient: 1.44, max_speed_ratio: 1.0}
  viscido: {repulsion_radius: 1.3, orientation_radius: 1.3, attraction_radius: 2.6, neighbours: 3, sight_radius: 5.0,
    max_force: 0.04, random_force: 0.02, drag: 0.3, swims: true, as_printed: false}
  weighted_zones: {repulsion_radius: 0.635, orientation_radius: 1.6, attraction_radius: 3.3, neighbours: 0,
    self_weight: 1.0, repulsion_weight: 1.0, orientation_weight: 1.0, attraction_weight: 0.25, velocity_noise: 0.005,
    position_noise: 0.0, max_speed_ratio: 1.5}
base.profile:
  turtlebot3_burger: {profile: turtlebot3_burger, radius: 0.124, wheel_separation: 0.16, wheel_radius: 0.033,
    max_speed: 0.21, max_turn_rate: 2.6, max_wheel_speed: null, min_speed: 0.01, min_turn_rate: 0.01,
    acceleration: 1.0, turn_acceleration: 6.0, stamped: false, cmd_vel_topic: cmd_vel, odom_topic: odom,
    odometry_frame: start, pose_source: odometry, pose_topic: null, pose_sharing: direct, scan_topic: null,
    odometry_error: 0.012, lidar_x: -0.032, lidar_yaw_deg: 0.0, lidar_min_range: 0.0, lidar_height: 0.182,
    body_height: 0.151, turret_width: 0.062, lidar_noise: 0.01, lidar_dropout: 0.05, command_timeout: 0.0,
    command_lag: 0.0, motor_time_constant: 0.0, wheel_slip: 0.0, wheel_mismatch: 0.0, gyro_drift_deg: null}
  turtlebot3_waffle: {profile: turtlebot3_waffle, radius: 0.238, wheel_separation: 0.287, wheel_radius: 0.033,
    max_speed: 0.26, max_turn_rate: 1.8, max_wheel_speed: null, min_speed: 0.01, min_turn_rate: 0.01,
    acceleration: 1.0, turn_acceleration: 6.0, stamped: false, cmd_vel_topic: cmd_vel, odom_topic: odom,
    odometry_frame: start, pose_source: odometry, pose_topic: null, pose_sharing: direct, scan_topic: null,
    odometry_error: 0.012, lidar_x: -0.064, lidar_yaw_deg: 0.0, lidar_min_range: 0.0, lidar_height: 0.132,
    body_height: 0.104, turret_width: 0.062, lidar_noise: 0.01, lidar_dropout: 0.05, command_timeout: 0.0,
    command_lag: 0.0, motor_time_constant: 0.0, wheel_slip: 0.0, wheel_mismatch: 0.0, gyro_drift_deg: null}
  create3: {profile: create3, radius: 0.175, wheel_separation: 0.233, wheel_radius: 0.03575, max_speed: 0.306,
    max_turn_rate: 1.9, max_wheel_speed: null, min_speed: 0.0, min_turn_rate: 0.0, acceleration: 0.9,
    turn_acceleration: 6.0, stamped: false, cmd_vel_topic: cmd_vel, odom_topic: odom, odometry_frame: start,
    pose_source: odometry, pose_topic: null, pose_sharing: direct, scan_topic: null, odometry_error: 0.012,
    lidar_x: 0.0, lidar_yaw_deg: 0.0, lidar_min_range: 0.0, lidar_height: 0.182, body_height: 0.093, turret_width: 0.0,
    lidar_noise: 0.01, lidar_dropout: 0.05, command_timeout: 0.5, command_lag: 0.0, motor_time_constant: 0.0,
    wheel_slip: 0.0, wheel_mismatch: 0.0, gyro_drift_deg: null}
  turtlebot4: {profile: turtlebot4, radius: 0.175, wheel_separation: 0.233, wheel_radius: 0.03575, max_speed: 0.306,
    max_turn_rate: 1.9, max_wheel_speed: null, min_speed: 0.0, min_turn_rate: 0.0, acceleration: 0.9,
    turn_acceleration: 6.0, stamped: false, cmd_vel_topic: cmd_vel, odom_topic: odom, odometry_frame: start,
    pose_source: odometry, pose_topic: null, pose_sharing: direct, scan_topic: null, odometry_error: 0.012,
    lidar_x: -0.04, lidar_yaw_deg: 90.0, lidar_min_range: 0.0, lidar_height: 0.193, body_height: 0.144,
    turret_width: 0.071, lidar_noise: 0.01, lidar_dropout: 0.05, command_timeout: 0.5, command_lag: 0.0,
    motor_time_constant: 0.0, wheel_slip: 0.0, wheel_mismatch: 0.0, gyro_drift_deg: null}
  diff_drive_controller: {profile: diff_drive_controller, radius: 0.25, wheel_separation: 0.35, wheel_radius: 0.05,
    max_speed: 0.3, max_turn_rate: 1.5, max_wheel_speed: null, min_speed: 0.0, min_turn_rate: 0.0, acceleration: 0.5,
    turn_acceleration: 2.0, stamped: true, cmd_vel_topic: diff_drive_controller/cmd_vel, odom_topic: diff_drive_controller/odom,
    odometry_frame: start, pose_source: odometry, pose_topic: null, pose_sharing: direct, scan_topic: null,
    odometry_error: 0.012, lidar_x: 0.0, lidar_yaw_deg: 0.0, lidar_min_range: 0.0, lidar_height: 0.182,
    body_height: 0.151, turret_width: 0.062, lidar_noise: 0.01, lidar_dropout: 0.05, command_timeout: 0.5,
    command_lag: 0.0, motor_time_constant: 0.0, wheel_slip: 0.0, wheel_mismatch: 0.0, gyro_drift_deg: null}
parameters: [autostart, base.acceleration, base.body_height, base.cmd_vel_topic, base.command_lag, base.command_timeout,
  base.lidar_dropout, base.lidar_height, base.lidar_min_range, base.lidar_noise, base.lidar_x, base.lidar_yaw_deg,
  base.max_speed, base.max_turn_rate, base.min_speed, base.min_turn_rate, base.motor_time_constant, base.odom_topic,
  base.odometry_error, base.odometry_frame, base.pose_sharing, base.pose_source, base.profile, base.radius,
  base.stamped, base.turn_acceleration, base.turret_width, base.wheel_mismatch, base.wheel_radius, base.wheel_separation,
  base.wheel_slip, dt, duration, goal.informed, goal.radius, goal.weight, goal.x, goal.y, guard.enabled,
  guard.heading_error_deg, guard.heartbeat_timeout, guard.jump, guard.latency, guard.lost_peers, guard.pose_error,
  guard.pose_timeout, guard.slip, guard.watchdog, link.delay, link.loss, link.position_noise, motion.advance,
  motion.look_ahead, motion.max_speed, motion.mode, motion.parked_after, motion.period, motion.speed,
  motion.turn_tolerance_deg, overrides, real_time_factor, rule.attraction_radius, rule.mixing, rule.name,
  rule.neighbours, rule.orientation_radius, rule.repulsion_radius, scenario, seed, use_sim_time, version,
  world.arena]
nodes:
  controller:
    parameters: [onboard, robot, start_together]
    topics: [publishes /a/cmd_vel geometry_msgs/msg/Twist, publishes /diagnostics diagnostic_msgs/msg/DiagnosticArray,
      publishes /fish_school/orders std_msgs/msg/String, publishes /fish_school/pose_reports std_msgs/msg/String,
      publishes /fish_school/standing_orders std_msgs/msg/String, publishes /fish_school/stops std_msgs/msg/String,
      subscribes /a/odom nav_msgs/msg/Odometry, subscribes /a/odom/onboard nav_msgs/msg/Odometry, subscribes
        /a/scan sensor_msgs/msg/LaserScan, subscribes /c/amcl_pose geometry_msgs/msg/PoseWithCovarianceStamped,
      subscribes /c/odom nav_msgs/msg/Odometry, subscribes /fish_school/heartbeat std_msgs/msg/Empty,
      subscribes /fish_school/orders std_msgs/msg/String, subscribes /fish_school/pose_reports std_msgs/msg/String,
      subscribes /fish_school/standing_orders std_msgs/msg/String, subscribes /fish_school/stops std_msgs/msg/String,
      subscribes /goal_pose geometry_msgs/msg/PoseStamped, subscribes /vrpn_mocap/b/pose geometry_msgs/msg/PoseStamped]
  simulator:
    parameters: [lockstep, recording, stop_after, tf, wait_limit]
    topics: [publishes /a/ground_truth nav_msgs/msg/Odometry, publishes /a/odom nav_msgs/msg/Odometry,
      publishes /a/odom/onboard nav_msgs/msg/Odometry, publishes /a/scan sensor_msgs/msg/LaserScan, publishes
        /b/ground_truth nav_msgs/msg/Odometry, publishes /c/amcl_pose geometry_msgs/msg/PoseWithCovarianceStamped,
      publishes /c/ground_truth nav_msgs/msg/Odometry, publishes /c/odom nav_msgs/msg/Odometry, publishes
        /c/odom/onboard nav_msgs/msg/Odometry, publishes /clock rosgraph_msgs/msg/Clock, publishes /fish_school/go
        std_msgs/msg/Empty, publishes /vrpn_mocap/b/pose geometry_msgs/msg/PoseStamped, publishes /vrpn_mocap/b/pose/onboard
        geometry_msgs/msg/PoseStamped, subscribes /a/cmd_vel geometry_msgs/msg/Twist, subscribes /b/cmd_vel
        geometry_msgs/msg/TwistStamped, subscribes /c/cmd_vel geometry_msgs/msg/Twist, subscribes /fish_school/ready
        std_msgs/msg/String]
  monitor:
    parameters: [status_line]
    topics: [publishes /fish_school/expanse std_msgs/msg/Float64, publishes /fish_school/groups std_msgs/msg/Float64,
      publishes /fish_school/markers visualization_msgs/msg/MarkerArray, publishes /fish_school/nnd std_msgs/msg/Float64,
      publishes /fish_school/order std_msgs/msg/Float64, publishes /fish_school/polarisation_deg std_msgs/msg/Float64,
      subscribes /a/odom nav_msgs/msg/Odometry, subscribes /c/amcl_pose geometry_msgs/msg/PoseWithCovarianceStamped,
      subscribes /c/odom nav_msgs/msg/Odometry, subscribes /diagnostics diagnostic_msgs/msg/DiagnosticArray,
      subscribes /fish_school/pose_reports std_msgs/msg/String, subscribes /goal_pose geometry_msgs/msg/PoseStamped,
      subscribes /vrpn_mocap/b/pose geometry_msgs/msg/PoseStamped]
  recorder:
    parameters: [folder, start_together]
    topics: [subscribes /a/cmd_vel geometry_msgs/msg/Twist, subscribes /a/ground_truth nav_msgs/msg/Odometry,
      subscribes /a/odom nav_msgs/msg/Odometry, subscribes /a/scan sensor_msgs/msg/LaserScan, subscribes
        /b/cmd_vel geometry_msgs/msg/TwistStamped, subscribes /b/ground_truth nav_msgs/msg/Odometry, subscribes
        /b/odom nav_msgs/msg/Odometry, subscribes /c/amcl_pose geometry_msgs/msg/PoseWithCovarianceStamped,
      subscribes /c/cmd_vel geometry_msgs/msg/Twist, subscribes /c/ground_truth nav_msgs/msg/Odometry,
      subscribes /c/odom nav_msgs/msg/Odometry, subscribes /clock rosgraph_msgs/msg/Clock, subscribes
        /diagnostics diagnostic_msgs/msg/DiagnosticArray, subscribes /fish_school/orders std_msgs/msg/String,
      subscribes /fish_school/pose_reports std_msgs/msg/String, subscribes /goal_pose geometry_msgs/msg/PoseStamped,
      subscribes /vrpn_mocap/b/pose geometry_msgs/msg/PoseStamped]
status_keys: [accepts_zero, dead_reckons, goal, heartbeat_timeout, heeding, in_shape, last_order, order_refusal,
  peers_dropped, peers_heard, peers_silent, pose_source, poses_arriving, reason, remaps, robot, shape,
  state, use_sim_time]
