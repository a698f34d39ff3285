# Each request is remembered, and served by way of the store.
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.02, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 6]}
  obstacles:
    - {box: {min: [3, 0], max: [3.2, 4.6]}}
    - {box: {min: [6.5, 1.4], max: [6.7, 6]}}
regions:
  west: {circle: {center: [1, 1], radius: 0.4}}
  east: {circle: {center: [9, 5], radius: 0.4}}
  store: {circle: {center: [5, 3], radius: 0.4}}
context: {flags: [for_west, for_east]}
guarantee:
  - G(for_west -> F(store & F west))
  - G(for_east -> F(store & F east))
start: {state: [5, 1]}
