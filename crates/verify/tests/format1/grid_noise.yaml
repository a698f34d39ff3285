format: 1
system:
  model: difference
  state: {x: [0, 6]}
  input: {u: {values: [0, 0.2]}}
  dynamics: {x: x + u}
  noise: {x: [-0.5, 0.5]}
  distribution: {gaussian: {x: 0.3}}
  boundary: saturate
engine: {kind: grid, cell: [0.2], min_probability: 0.2}
regions: {pit: {box: {min: [0], max: [1]}}, goal: {box: {min: [5], max: [6]}}}
guarantee: ['!pit U goal']
start: {state: [3.1]}
