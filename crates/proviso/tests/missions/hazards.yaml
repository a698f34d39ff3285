# Concave, turned and joined hazards lie across the way.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  spill: {polygon: [[2, 0], [2.4, 0], [2.4, 4], [4, 4], [4, 2], [4.4, 2], [4.4, 4.4], [2, 4.4]]}
  arm: {ellipse: {center: [6.5, 4], radii: [2.4, 0.3], angle: 1.2}, solid: true}
  crates: {union: [{circle: {center: [8, 2.5], radius: 0.5}}, {box: {min: [8, 2.2], max: [10, 2.8]}}]}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
  - G !spill & G !arm & G !crates
start: {state: [3.2, 3, 1.5], mode: go_east}
