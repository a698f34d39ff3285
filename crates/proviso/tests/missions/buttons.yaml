# A button on each side opens the door, and each goal shuts it again.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
  obstacles:
    - {box: {min: [4.9, 0], max: [5.1, 2.4]}}
    - {box: {min: [4.9, 3.6], max: [5.1, 6]}}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  west_button: {circle: {center: [3, 5], radius: 0.3}}
  east_button: {circle: {center: [7, 1], radius: 0.3}}
  door: {box: {min: [4.9, 2.4], max: [5.1, 3.6]}, solid: true}
context: {modes: [go_west, go_east], flags: [closed]}
assume:
  - G(west_button | east_button -> X !closed)
  - G(west | east -> X closed)
  - G(!closed -> (!closed W (west | east)))
guarantee:
  - G !(door & closed)
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [2, 3, 0], mode: go_east, flags: [closed]}
