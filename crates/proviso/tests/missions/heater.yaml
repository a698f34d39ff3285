# One variable, with a disturbance.
format: 1
system:
  model: affine
  state: {temperature: [10, 30]}
  input: {power: [0, 6]}
  A: [[-0.2]]
  B: [[1]]
  g: [1]
  disturbance: {temperature: [-0.2, 0.2]}
regions:
  warm: {box: {min: [21], max: [23]}}
  cool: {box: {min: [14], max: [17]}}
  hot: {box: {min: [25], max: [30]}}
context: {modes: [day, night]}
guarantee:
  - G !hot
  - F G day -> F G warm
  - F G night -> F G cool
start: {state: [12], mode: day}
