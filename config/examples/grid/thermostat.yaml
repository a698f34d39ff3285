# A room with a heater and unknown weather. It is kept cool by night and warm by day, and never freezes.
format: 1
system:
  model: ode
  state: {temperature: [5, 30]}
  input:
    heater: {values: [0, 0.5, 1]}
  dynamics:
    temperature: 0.05 * (5 - temperature) + 0.04 * heater * (55 - temperature)
  disturbance: {temperature: [-0.05, 0.05]}
engine: {kind: grid, cell: [0.1], period: 1}
regions:
  frost: {box: {min: [5], max: [8]}}
  cool: {box: {min: [15], max: [17.5]}}
  warm: {box: {min: [20], max: [22.5]}}
context: {modes: [day, night]}
guarantee:
  - G !frost
  - F G day -> F G warm
  - F G night -> F G cool
start: {state: [10], mode: day}
