# The door may shut two steps after the robot has left the mat, before the estimate shows that it has.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.06, velocity: 0.01, latency: 0.17}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [2, 2], radius: 0.6}}
  east: {circle: {center: [8, 4], radius: 0.6}}
  mat: {box: {min: [3.8, 0], max: [6.2, 6]}}
  door: {box: {min: [4.95, 0], max: [5.05, 6]}, solid: true}
context: {flags: [closed]}
assume:
  - G(mat -> X !closed)
guarantee:
  - G !(door & closed)
  - G F west & G F east
start: {state: [1, 4], flags: [closed]}
