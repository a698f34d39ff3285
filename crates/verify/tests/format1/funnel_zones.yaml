format: 1
system: {model: omni, radius: 0.1, max_speed: 0.4}
uncertainty: {position: 0.02, velocity: 0.01}
world:
  bounds: {min: [0, 0], max: [2.4, 0.8]}
regions:
  desk: {box: {min: [1.7, 0], max: [2.4, 0.8]}}
context: {outputs: [lamp]}
guarantee:
  - G(desk -> lamp)
  - F G desk
start: {state: [0.4, 0.4]}
