# One goal is where two regions overlap; the other is a concave region less a third.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  a: {circle: {center: [2, 3], radius: 1.2}}
  b: {circle: {center: [3.6, 3], radius: 1.2}}
  hook: {polygon: [[6, 1], [9, 1], [9, 5], [6, 5], [6, 4.2], [8.2, 4.2], [8.2, 1.8], [6, 1.8]]}
  lower: {box: {min: [5, 0], max: [10, 3.5]}}
context: {modes: [both, upper, only_a]}
guarantee:
  - F G both -> F G (a & b)
  - F G upper -> F G (hook & !lower)
  - F G only_a -> F G (a & !b)
start: {state: [7, 3], mode: both}
