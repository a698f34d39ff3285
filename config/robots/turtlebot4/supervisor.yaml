# A real TurtleBot 4. Undock it first: the controller drives forwards only.
/**:
  ros__parameters:
    pose_source: tf
    command_delay: 0.02
    require_scan: true
    scan_timeout: 0.5
