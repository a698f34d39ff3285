# A fast robot and a strip of 2 mm, which is forbidden while armed.
format: 1
system: {model: omni, radius: 0.1, max_speed: 4}
uncertainty: {position: 0.01, latency: 0.04}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  wire: {box: {min: [5, 0], max: [5.002, 6]}}
  near: {box: {min: [4, 0], max: [6, 6]}}
context: {modes: [go_west, go_east], flags: [armed]}
assume:
  - G(near & !armed -> X !armed)
  - G F !armed
guarantee:
  - G !(wire & armed)
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [2, 3], mode: go_east, flags: [armed]}
