# A cart-pole, linearised about the upright pole, that moves between two marks.
format: 1
system:
  model: affine
  state: {x: [-2, 2], v: [-3, 3], th: [-0.3, 0.3], w: [-3, 3]}
  input: {f: [-10, 10]}
  A: [[0, 1, 0, 0], [0, 0, -0.98, 0], [0, 0, 0, 1], [0, 0, 21.56, 0]]
  B: [[0], [1], [0], [-2]]
regions:
  a: {box: {min: [0.3], max: [0.5]}}
  b: {box: {min: [-0.5], max: [-0.3]}}
context: {modes: [m_a, m_b]}
guarantee:
  - {go_to: a, when: m_a}
  - {go_to: b, when: m_b}
start: {state: [0, 0, 0, 0], mode: m_a}
