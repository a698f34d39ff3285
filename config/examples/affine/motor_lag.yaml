# A carriage whose speed follows the command with a lag of 50 ms.
format: 1
system:
  model: affine
  state: {x: [0, 10], v: [-1, 1]}
  input: {u: [-1, 1]}
  A: [[0, 1], [0, -20]]
  B: [[0], [20]]
regions:
  a: {box: {min: [5.8], max: [6.2]}}
  b: {box: {min: [3.8], max: [4.2]}}
context: {modes: [m_a, m_b]}
guarantee:
  - {go_to: a, when: m_a}
  - {go_to: b, when: m_b}
start: {state: [5, 0], mode: m_a}
