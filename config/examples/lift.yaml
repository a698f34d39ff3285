# A delivery by lift. The two floors are drawn side by side, with the lift's cabin between them.
# The robot calls the lift from the lobby, waits for it, rides it, and signals at the desk.
format: 1
system: {model: diff_drive, radius: 0.175, max_speed: 0.306, max_turn_rate: 1.9, track: 0.233}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.01, latency: 0.1}
world:
  bounds: {min: [0, 0], max: [10, 5]}
  obstacles:
    - {box: {min: [4.3, 0], max: [5.7, 1.8]}}
    - {box: {min: [4.3, 3.2], max: [5.7, 5]}}
regions:
  dock: {circle: {center: [1, 1], radius: 0.4}}
  desk: {circle: {center: [9, 4], radius: 0.4}}
  lobby: {box: {min: [3, 1], max: [7, 4]}}
  cabin: {box: {min: [4.3, 1.8], max: [5.7, 3.2]}, solid: true}
context:
  modes: [deliver, go_home]
  flags: [lift_here]
  outputs: [call_lift, delivered]
assume:
  - G(call_lift -> F(lift_here | !call_lift))            # it comes if it is called for long enough
  - G((lift_here & call_lift) -> X lift_here)            # and stays while it is called
guarantee:
  - G(cabin -> lift_here)
  - G(call_lift -> lobby)                                # do not keep the lift from others
  - G(delivered -> desk)
  - F G deliver -> F G delivered
  - F G go_home -> F G dock
start: {state: [1, 1, 0], mode: deliver, flags: []}
