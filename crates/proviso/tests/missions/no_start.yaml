# There is no start, and the middle of the world is blocked.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
  obstacles: [{circle: {center: [5, 3], radius: 1.5}}]
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
context: {modes: [go_west, go_east], flags: [powered]}
assume: [G powered]
guarantee:
  - F G go_west -> F G west
  - F G go_east -> F G east
