# The light must keep changing, but never on a robot at the crossing.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  road: {box: {min: [4.5, 0], max: [5.5, 6]}}
  crossing: {box: {min: [3.8, 0], max: [6.2, 6]}}
context: {flags: [red]}
assume:
  - G F !red
  - G(crossing & !red -> X !red)
  - G F !crossing -> G F red
guarantee:
  - G !(road & red)
  - G F west & G F east
start: {state: [2, 3, 0], flags: [red]}
