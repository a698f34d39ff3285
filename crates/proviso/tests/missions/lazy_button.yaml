# The door opens some time after the button is held.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
  obstacles:
    - {box: {min: [4.9, 0], max: [5.1, 2.4]}}
    - {box: {min: [4.9, 3.6], max: [5.1, 6]}}
regions:
  east: {circle: {center: [9, 5], radius: 0.4}}
  button: {circle: {center: [3, 5], radius: 0.3}}
  door: {box: {min: [4.9, 2.4], max: [5.1, 3.6]}, solid: true}
context: {flags: [closed]}
assume:
  - F G button -> F !closed
  - G(!closed -> X !closed)
guarantee:
  - G !(door & closed)
  - F G east
start: {state: [1, 1], flags: [closed]}
