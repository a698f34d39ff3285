# One robot of crossing.yaml. It keeps to the aisle that runs from south to north.
format: 1
system: {model: diff_drive, radius: 0.18, max_speed: 0.4, max_turn_rate: 2.0}
# The latency includes the time that the watchdog takes to stop a robot whose supervisor has died.
uncertainty: {position: 0.03, heading: 0.03, velocity: 0.01, latency: 0.4}
world:
  bounds: {min: [0, 0], max: [10, 8]}
  obstacles:
    - {box: {min: [0, 0], max: [4, 3]}}
    - {box: {min: [6, 0], max: [10, 3]}}
    - {box: {min: [0, 5], max: [4, 8]}}
    - {box: {min: [6, 5], max: [10, 8]}}
regions:
  south: {circle: {center: [5, 1], radius: 0.6}}
  north: {circle: {center: [5, 7], radius: 0.6}}
  short_aisle: {box: {min: [4, 0], max: [6, 8]}}
context:
  modes: [patrol, park]
guarantee:
  - G short_aisle
  - {patrol: [south, north], when: patrol}
  - {go_to: south, when: park}
start: {state: [5, 1, pi/2], mode: patrol}
