# A corridor with a door that shuts at will, but not on a robot in the porch.
format: 1
system: {model: diff_drive, radius: 0.1, max_speed: 0.5, max_turn_rate: 2.5}
uncertainty: {position: 0.02, heading: 0.02, velocity: 0.01, latency: 0.2}
world:
  bounds: {min: [0, 0], max: [6, 2]}
regions:
  west: {circle: {center: [0.7, 1], radius: 0.35}}
  east: {circle: {center: [4.3, 1], radius: 0.35}}
  porch: {box: {min: [2.2, 0], max: [3.8, 2]}}
  door: {box: {min: [2.95, 0], max: [3.05, 2]}, solid: true}
context: {modes: [go_west, go_east], flags: [closed]}
assume:
  - G((porch & !closed) -> X !closed)
  - G F !closed
guarantee:
  - G !(door & closed)
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [1.5, 1, 0], mode: go_east, flags: []}
