# A cart shuttles between two docks, round a pillar, and keeps off a crossing while it is closed.
format: 1
system:
  model: linear
  state: {x: [0, 6], y: [0, 3]}
  input: {ux: [-0.5, 0.5], uy: [-0.5, 0.5]}
  A: [[1, 0], [0, 1]]
  B: [[1, 0], [0, 1]]
  noise: {x: [-0.05, 0.05], y: [-0.05, 0.05]}
engine: {kind: polytope, period: 0.5}
world:
  obstacles:
    - {circle: {center: [1.7, 1.5], radius: 0.5}}
regions:
  west: {box: {min: [0, 1], max: [0.7, 2]}}
  east: {polygon: [[5, 0.5], [6, 0.5], [6, 2.5], [5.5, 2.5], [5.5, 1], [5, 1]]}
  approach: {box: {min: [2.7, 0], max: [4.5, 3]}}
  crossing: {box: {min: [3.3, 0], max: [3.9, 3]}}
context:
  flags: [closed]
  outputs: [horn]
assume:
  - G((approach & !closed) -> X !closed)
  - G F !closed
guarantee:
  - G !(crossing & closed)
  - G(horn <-> crossing)
  - G F west
  - G F east
start: {state: [0.4, 1.5], flags: []}
