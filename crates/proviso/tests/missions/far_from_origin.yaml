# Coordinates as a surveyor gives them.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [500000, 4000000], max: [500010, 4000006]}
  obstacles: [{box: {min: [500004, 4000000], max: [500004.2, 4000004]}}]
regions:
  west: {circle: {center: [500001, 4000001], radius: 0.4}}
  east: {circle: {center: [500009, 4000001], radius: 0.4}}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [500002, 4000003, 0], mode: go_east}
