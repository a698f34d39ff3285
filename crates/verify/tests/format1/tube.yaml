format: 1
system:
  model: diff_drive
  footprint: [[0.2, 0.1], [-0.2, 0.1], [-0.2, -0.1], [0.2, -0.1]]
  max_speed: 0.5
  max_reverse_speed: 0.2
  max_turn_rate: 2
  max_acceleration: 1
  max_turn_acceleration: 3
uncertainty: {position: 0.02, heading: 0.03, latency: 0.1, slip: 0.05, turn_slip: 0.1, lag: 0.1}
world:
  bounds: {min: [0, 0], max: [1.9, 1]}
  obstacles: [{box: {min: [1.2, 0], max: [1.9, 0.28]}}, {box: {min: [1.2, 0.72], max: [1.9, 1]}}]
regions:
  bay: {circle: {center: [1.5, 0.5], radius: 0.12}, heading: {angle: 0, tolerance: 0.15}}
guarantee: [{go_to: bay}]
start: {state: [0.21, 0.5, 0]}
