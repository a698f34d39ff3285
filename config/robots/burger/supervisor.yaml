# A real TurtleBot3 Burger. Its base has no command timeout, so keep the watchdog running.
/**:
  ros__parameters:
    pose_source: tf
    command_delay: 0.02
    require_scan: true
    scan_timeout: 0.8
