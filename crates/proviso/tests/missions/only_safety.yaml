# Nothing asks the robot to move.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  pit: {circle: {center: [5, 3], radius: 1}}
guarantee: [G !pit]
start: {state: [3.5, 3, 0]}
