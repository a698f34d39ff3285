format: 1
system: {model: diff_drive, radius: 0.1, max_speed: 0.4, max_turn_rate: 3}
uncertainty: {position: 0.02, heading: 0.02, velocity: 0.01, latency: 0.4}
world:
  bounds: {min: [-2, -0.5], max: [2, 0.5]}
regions:
  near: {circle: {center: [-1.5, 0], radius: 0.35}}
  far: {circle: {center: [1.5, 0], radius: 0.35}}
context: {modes: [patrol, park]}
guarantee:
  - {patrol: [near, far], when: patrol}
  - {go_to: near, when: park}
start: {state: [-1.5, 0, 0], mode: patrol}
