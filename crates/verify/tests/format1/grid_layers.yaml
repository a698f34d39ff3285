format: 1
system:
  model: ode
  state: {x: [0, 3], y: {range: [0, 2], periodic: true}}
  input: {u: {values: [-1, 0, 1]}}
  dynamics: {x: u, y: 0.2 * x}
  disturbance: {x: [-0.05, 0.05]}
engine: {kind: grid, cell: [0.125, 0.5], period: 0.2, layers: 2}
world: {obstacles: [{box: {min: [2.9, 0], max: [3, 2]}}]}
regions: {goal: {box: {min: [2], max: [2.6]}}}
context: {flags: [alarm], outputs: [horn]}
assume: [G(alarm -> X alarm)]
guarantee: [F goal, G(alarm <-> horn)]
start: {state: [0.6, 1]}
