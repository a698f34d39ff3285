# Teleoperation beside the supervisor: see "Driving by hand" in docs/ros.md.
/**:
  ros__parameters:
    use_stamped: true  # false for a base that takes Twist
    topics:
      supervisor: {topic: cmd_vel_supervisor, timeout: 0.25, priority: 10}
      teleoperation: {topic: cmd_vel_teleop, timeout: 0.5, priority: 100}
