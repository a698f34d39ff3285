# The later stops lie on the way to the earlier ones.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  first: {circle: {center: [9, 3], radius: 0.5}}
  second: {circle: {center: [3, 3], radius: 0.5}}
  third: {circle: {center: [6, 3], radius: 0.5}}
  home: {circle: {center: [1, 3], radius: 0.4}}
guarantee:
  - '!second U first'
  - '!third U second'
  - F(third & F G home)
start: {state: [1, 3, 0]}
