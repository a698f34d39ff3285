# Position, velocity and acceleration, driven by the jerk.
format: 1
system:
  model: linear
  state: {x: [-5, 5], v: [-3, 3], a: [-2, 2]}
  input: {j: [-1, 1]}
  A: [[1, 1, 0.5], [0, 1, 1], [0, 0, 1]]
  B: [[0.1667], [0.5], [1]]
  noise: {x: [-0.05, 0.05], v: [-0.05, 0.05], a: [-0.05, 0.05]}
regions:
  goal: {box: {min: [-1, -1, -1], max: [1, 1, 1]}}
guarantee:
  - F G goal
start: {state: [-4, 0, 0]}
