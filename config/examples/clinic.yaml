# A TurtleBot4 runs errands in a clinic. An operator sets the mode.
# The lab's door shuts at will, but not on a robot that is near it.
format: 1
system: {model: diff_drive, radius: 0.175, max_speed: 0.306, max_turn_rate: 1.9, track: 0.233,
         max_acceleration: 0.9, max_turn_acceleration: 3}
uncertainty: {position: 0.1, heading: 0.12, latency: 0.15, slip: 0.05, turn_slip: 0.1, lag: 0.15}
world:
  map: clinic_map.yaml
regions:
  dock: {circle: {center: [1.0, 2.2], radius: 0.4}}
  pharmacy: {circle: {center: [1.6, 10.2], radius: 0.4}}
  lab: {circle: {center: [18.2, 1.8], radius: 0.4}}
  ward_a: {circle: {center: [9.9, 9.2], radius: 0.4}}
  ward_b: {circle: {center: [17.4, 9.3], radius: 0.4}}
  near_door: {box: {min: [13.8, 3.8], max: [16.2, 6.1]}}
  door: {box: {min: [14.4, 4.85], max: [15.6, 5.0]}, solid: true}
context:
  modes: [charge, fetch, deliver, rounds]
  flags: [closed]
assume:
  - G((near_door & !closed) -> X !closed)   # it does not shut on the robot
  - G F !closed                             # it always opens again
guarantee:
  - G !(door & closed)
  - F G charge -> F G dock
  - F G fetch -> F G pharmacy
  - F G deliver -> F G lab
  - F G rounds -> (G F ward_a & G F ward_b)
start: {state: [2.5, 2.0, 1.57], mode: fetch, flags: [closed]}
