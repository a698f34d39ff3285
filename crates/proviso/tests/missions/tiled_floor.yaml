# Regions that share their edges cover the floor.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  left: {box: {min: [0, 0], max: [4, 6]}}
  top: {box: {min: [4, 3], max: [7, 6]}}
  bottom: {box: {min: [4, 0], max: [7, 3]}}
  right: {box: {min: [7, 0], max: [10, 6]}}
guarantee:
  - G F left & G F right
  - G !bottom
start: {state: [1, 1]}
