# A narrow bridge in a gusty wind. No policy is sure to cross, so the mission asks for a probability.
format: 1
system:
  model: difference
  state: {x: [0, 6], y: [0, 3]}
  input:
    vx: {values: [-0.3, 0, 0.3]}
    vy: {values: [-0.45, -0.2, -0.05, 0, 0.05, 0.2, 0.45]}
  dynamics: {x: x + vx, y: y + vy}
  noise: {x: [-0.1, 0.1], y: [-0.3, 0.3]}
  distribution: {gaussian: {y: 0.08}}
engine: {kind: grid, cell: [0.05, 0.05], min_probability: 0.5}
world:
  obstacles:
    - {box: {min: [2.5, 0], max: [3.5, 1.22]}}
    - {box: {min: [2.5, 1.78], max: [3.5, 3]}}
regions:
  home: {box: {min: [4.5, 1], max: [5.5, 2]}}
guarantee:
  - F home
start: {state: [1, 0.8]}
