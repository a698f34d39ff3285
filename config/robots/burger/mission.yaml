# A TurtleBot3 Burger in a 4 m by 3 m room. For your own, keep `system` and replace `world` by `{map: FILE}`.
format: 1
system:
  model: diff_drive
  radius: 0.124  # encloses the whole body
  max_speed: 0.22
  max_turn_rate: 2.84
  track: 0.160
  max_acceleration: 1.0
# A starting point: the certificate holds only if your localiser and network keep within these.
uncertainty: {position: 0.03, heading: 0.03, velocity: 0.01, latency: 0.12}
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
