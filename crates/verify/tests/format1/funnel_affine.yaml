format: 1
system:
  model: affine
  state: {x: [0, 4], v: [-1, 1]}
  input: {a: [-2, 2]}
  A: [[0, 1], [0, -0.1]]
  B: [[0], [1]]
  g: [0, 0.2]
  disturbance: {v: [-0.02, 0.02]}
regions:
  goal: {box: {min: [3], max: [3.8]}}
guarantee:
  - F G goal
start: {state: [1, 0]}
