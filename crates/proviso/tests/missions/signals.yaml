# Outputs that answer flags and places.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  aisle: {box: {min: [4, 0], max: [6, 6]}}
context: {flags: [ask], outputs: [answer, beacon, done]}
guarantee:
  - G(ask -> F(answer | !ask)) & G(!ask -> F(!answer | ask))
  - G(aisle -> beacon)
  - G F !beacon
  - G(done -> east)
  - G F done & G F west
start: {state: [2, 3]}
