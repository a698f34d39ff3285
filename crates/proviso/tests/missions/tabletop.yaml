# A robot of 2 cm, with a latency shorter than 20 ms.
format: 1
system: {model: diff_drive, radius: 0.01, max_speed: 0.05, max_turn_rate: 6}
uncertainty: {position: 0.0005, heading: 0.02, velocity: 0.001, latency: 0.01}
world:
  bounds: {min: [0, 0], max: [0.4, 0.3]}
  obstacles: [{box: {min: [0.19, 0], max: [0.21, 0.26]}}]
regions:
  west: {circle: {center: [0.05, 0.05], radius: 0.01}}
  east: {circle: {center: [0.35, 0.05], radius: 0.01}}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [0.1, 0.2, 0], mode: go_east}
