# A request stands until the robot is really at the desk, so it must not rest on a doubtful reading.
format: 1
system: {model: diff_drive, radius: 0.2, max_speed: 0.2, max_turn_rate: 1}
uncertainty: {position: 0.06, heading: 0.1, velocity: 0.01, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [7, 5]}
regions:
  desk: {circle: {center: [0.9, 2.4], radius: 0.4}}
  home: {circle: {center: [5, 2.3], radius: 0.6}}
context: {flags: [wanted]}
assume:
  - G(wanted -> (wanted W desk))
  - G(desk -> F !wanted)
guarantee:
  - G(wanted -> F desk)
  - F G !wanted -> F G home
start: {state: [5, 4.2, -1]}
