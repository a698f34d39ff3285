# A TurtleBot3 Waffle in a 4 m by 3 m room. For your own, keep `system` and replace `world` by `{map: FILE}`.
format: 1
system:
  model: diff_drive
  radius: 0.238  # encloses the whole body
  max_speed: 0.26
  max_reverse_speed: 0.1
  max_turn_rate: 1.82
  track: 0.287
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
# AMCL keeps within these with Proviso's amcl.yaml; with its stock parameters, write position 0.15 and heading 0.2.
# The certificate holds only within them, so measure your own robot with `proviso calibrate`.
uncertainty: {position: 0.1, heading: 0.12, latency: 0.15, slip: 0.05, turn_slip: 0.1, lag: 0.15}
world:
  bounds: {min: [-2, -1.5], max: [2, 1.5]}
  obstacles:
    - {box: {min: [-0.15, -1.5], max: [0.15, 0.2]}}
regions:
  dock: {circle: {center: [-1.2, -0.7], radius: 0.35}}
  desk: {circle: {center: [1.2, -0.7], radius: 0.35}}
context:
  modes: [go_dock, go_desk]
guarantee:
  - F G go_dock -> F G dock
  - F G go_desk -> F G desk
start: {state: [-1.2, 0.6, 0], mode: go_desk}
