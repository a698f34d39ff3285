# Three positions, with gusts and a wall to fly over.
format: 1
system:
  model: affine
  state: {x: [0, 6], y: [0, 4], z: [0, 3]}
  input: {vx: [-1, 1], vy: [-1, 1], vz: [-0.5, 0.5]}
  A: [[0, 0, 0], [0, 0, 0], [0, 0, 0]]
  B: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
  disturbance: {x: [-0.05, 0.1], y: [-0.05, 0.05], z: [-0.02, 0.02]}
world:
  obstacles: [{box: {min: [2.8, 0, 0], max: [3.2, 4, 1.8]}}]
regions:
  west: {circle: {center: [1, 1, 0.7], radius: 0.4}}
  east: {box: {min: [4.5, 2.5, 0.3], max: [5.5, 3.5, 1.1]}}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [1, 3, 1], mode: go_east}
