format: 1
system: {model: diff_drive, radius: 0.1, max_speed: 0.3, max_turn_rate: 2, track: 0.16, max_acceleration: 1}
uncertainty: {position: 0.02, heading: 0.02, velocity: 0.01}
world:
  bounds: {min: [0, 0], max: [2.4, 0.8]}
regions:
  dock: {box: {min: [0, 0], max: [0.7, 0.8]}}
  desk: {box: {min: [1.7, 0], max: [2.4, 0.8]}}
context:
  modes: [rest, work]
  flags: [ping]
  outputs: [lamp]
assume:
  - G(ping -> X !ping)
guarantee:
  - G(lamp <-> desk)
  - F G rest -> F G dock
  - F G work -> F G desk
start: {state: [0.4, 0.4, 0], mode: work, flags: []}
