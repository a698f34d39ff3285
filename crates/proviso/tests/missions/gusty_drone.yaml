# A double integrator in gusts, on patrol round a wall.
format: 1
system:
  model: affine
  state: {x: [0, 10], y: [0, 6], vx: [-2, 2], vy: [-2, 2]}
  input: {ax: [-3, 3], ay: [-3, 3]}
  A: [[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]]
  B: [[0, 0], [0, 0], [1, 0], [0, 1]]
  disturbance: {vx: [-0.2, 0.2], vy: [-0.2, 0.2]}
world:
  obstacles: [{box: {min: [4.8, 0], max: [5.2, 4]}}]
regions:
  west: {circle: {center: [1.5, 1.5], radius: 0.6}}
  east: {circle: {center: [8.5, 1.5], radius: 0.6}}
guarantee: [G F west & G F east]
start: {state: [2, 4, 0.3, 0]}
