# A gantry crane's hook goes round a slanted roof, with a noisy sensor, wind, and two motors that share a supply.
format: 1
system:
  model: affine
  state: {x: [0, 8], y: [0, 6], z: [0, 4], vx: [-1, 1], vy: [-1, 1], vz: [-1, 1]}
  input: {ax: [-2, 2], ay: [-2, 2], az: [-2, 2]}
  input_limits: {A: [[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0]], b: [2.5, 2.5, 2.5, 2.5]}
  A:
    - [0, 0, 0, 1, 0, 0]
    - [0, 0, 0, 0, 1, 0]
    - [0, 0, 0, 0, 0, 1]
    - [0, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0]
  B: [[0, 0, 0], [0, 0, 0], [0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
  disturbance: {vx: [-0.02, 0.02], vy: [-0.02, 0.02]}
uncertainty:
  state: {x: 0.005, y: 0.005, z: 0.005, vx: 0.005, vy: 0.005, vz: 0.005}
world:
  obstacles:
    - halfspaces: {A: [[-1, 0, 0.5], [1, 0, 0.5], [0, 1, 0]], b: [-2.8, 5.2, 4]}
regions:
  pick: {box: {min: [0.8, 1, 0.6], max: [1.8, 2, 1.6]}}
  drop: {circle: {center: [6.6, 1.5, 1.2], radius: 0.5}}
guarantee:
  - {patrol: [pick, drop]}
start: {state: [1.3, 3, 2, 0, 0, 0]}
