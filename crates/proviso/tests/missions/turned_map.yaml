# The clinic's map, turned by 0.5 rad.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.6, max_turn_rate: 1.5, track: 0.3}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world: {map: maps/turned.yaml}
regions:
  west: {circle: {center: [-0.177, 2.41], radius: 0.4}}
  east: {circle: {center: [15.109, 10.305], radius: 0.4}}
context: {modes: [go_west, go_east]}
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
start: {state: [5.9, 10.06, 0], mode: go_east}
