# After the dirty room, the clean one is forbidden until the robot has washed.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  dirty: {circle: {center: [2, 3], radius: 0.6}}
  clean: {circle: {center: [5, 3], radius: 0.6}}
  wash: {circle: {center: [8, 3], radius: 0.6}}
guarantee:
  - G F dirty & G F clean
  - G(dirty -> (!clean U wash))
start: {state: [5, 1]}
