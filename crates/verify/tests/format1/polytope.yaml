format: 1
system:
  model: linear
  state: {x: [-2, 2]}
  input: {u: [-1, 1]}
  A: [[1.1]]
  B: [[1]]
  noise: {x: [-0.2, 0.2]}
engine: {kind: polytope, period: 0.5, tolerance: 0.01, max_cells: 1000, reading: infinite, controller: layers}
regions:
  spot: {box: {min: [1], max: [1.1]}}
context:
  flags: [called]
  outputs: [lamp]
assume:
  - G(called -> X !called)
guarantee:
  - G(called -> F spot)
  - G(lamp <-> spot)
start: {state: [-1], flags: []}
