# It needs 1.25 m to stop from full speed.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0, max_acceleration: 0.4}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
  obstacles:
    - {box: {min: [3, 0], max: [3.2, 4.6]}}
    - {box: {min: [6.5, 1.4], max: [6.7, 6]}}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [5, 3], mode: go_east}
