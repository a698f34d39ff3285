# One robot of crossing.yaml. It keeps to the aisle that runs from west to east.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.5, max_turn_rate: 2.0}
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
  west: {circle: {center: [1, 4], radius: 0.6}}
  east: {circle: {center: [9, 4], radius: 0.6}}
  long_aisle: {box: {min: [0, 3], max: [10, 5]}}
context:
  modes: [patrol, park]
guarantee:
  - G long_aisle
  - {patrol: [west, east], when: patrol}
  - {go_to: west, when: park}
start: {state: [1, 4, 0], mode: patrol}
