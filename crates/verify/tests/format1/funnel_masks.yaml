format: 1
system: {model: omni, radius: 0.1, max_speed: 1}
uncertainty: {position: 0.02}
world:
  bounds: {min: [0, 0], max: [3, 1]}
  keepout: maps/blue.yaml
  speed: maps/slow.yaml
regions:
  west: {box: {min: [0, 0], max: [0.6, 1]}}
  east: {box: {min: [2.4, 0], max: [3, 1]}}
context: {flags: [tired]}
guarantee:
  - {visit: [east]}
  - {go_to: west, unless: tired}
start: {state: [0.8, 0.3]}
