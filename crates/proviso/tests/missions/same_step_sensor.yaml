# A flag changes in the very step in which the robot enters or leaves.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  mat: {box: {min: [4, 0], max: [6, 6]}}
  door: {box: {min: [4.9, 0], max: [5.1, 6]}, solid: true}
context: {flags: [open]}
assume:
  - G(mat <-> open)
guarantee:
  - G(door -> open)
  - G F west & G F east
start: {state: [2, 3]}
