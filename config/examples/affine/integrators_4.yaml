# Four integrators in an empty box.
format: 1
system:
  model: affine
  state: {x0: [0, 10], x1: [0, 10], x2: [0, 10], x3: [0, 10]}
  input: {u0: [-1, 1], u1: [-1, 1], u2: [-1, 1], u3: [-1, 1]}
  A: [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]
  B: [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
regions:
  a: {circle: {center: [5.5, 5.5, 5.5, 5.5], radius: 0.3}}
  b: {circle: {center: [4.5, 4.5, 4.5, 4.5], radius: 0.3}}
context: {modes: [m_a, m_b]}
guarantee:
  - {go_to: a, when: m_a}
  - {go_to: b, when: m_b}
start: {state: [5, 5, 5, 5], mode: m_a}
