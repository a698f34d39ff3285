# The start lies on a region's boundary.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  hall: {box: {min: [4, 0], max: [6, 6]}}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
  - F G go_west | F G go_east -> F G !hall
start: {state: [4, 3], mode: go_east}
