format: 1
system:
  model: affine
  state: {x: [0, 4], v: [-1, 1]}
  input: {a: [-2, 2]}
  input_limits: {A: [[1]], b: [1.5]}
  A: [[0, 1], [0, -0.1]]
  B: [[0], [1]]
  g: [0, 0.2]
  disturbance: {v: [-0.02, 0.02]}
uncertainty: {state: {x: 0.005, v: 0.005}}
regions:
  goal: {halfspaces: {A: [[-1, -0.2]], b: [-3]}}
guarantee:
  - F G goal
start: {state: [1, 0]}
