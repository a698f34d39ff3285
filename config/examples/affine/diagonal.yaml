# A double integrator in a diagonal slot that is 2 cm wide.
format: 1
system:
  model: affine
  state: {x: [0, 10], y: [0, 10], vx: [-1.5, 1.5], vy: [-1.5, 1.5]}
  input: {ax: [-2, 2], ay: [-2, 2]}
  A: [[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]]
  B: [[0, 0], [0, 0], [1, 0], [0, 1]]
world:
  obstacles:
    - {polygon: [[0, 0.014142135623730952], [9.98585786437627, 10], [0, 10]]}
    - {polygon: [[0.014142135623730952, 0], [10, 0], [10, 9.98585786437627]]}
regions:
  a: {circle: {center: [6, 6], radius: 0.2}}
  b: {circle: {center: [4, 4], radius: 0.2}}
context: {modes: [m_a, m_b]}
guarantee:
  - {go_to: a, when: m_a}
  - {go_to: b, when: m_b}
start: {state: [5, 5, 0, 0], mode: m_a}
