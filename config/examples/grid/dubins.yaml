# The noisy Dubins vehicle of Mallik's thesis, section 5.6.2, in two rooms of our own layout.
# It cannot stop, so it circles in the kitchen until the door opens.
format: 1
system:
  model: difference
  state: {x: [-0.6, 0.96], y: [-1.2, 1.98], theta: {range: [-pi, pi], periodic: true}}
  input:
    turn: {values: [-10, -7.5, -5, -2.5, 1.0e-9, 2.5, 5, 7.5, 10]}
  define:
    tau: 0.1
    speed: 1
    chord: 2 * speed / turn * sin(turn * tau / 2)
  dynamics:
    x: x + chord * cos(theta + turn * tau / 2)
    y: y + chord * sin(theta + turn * tau / 2)
    theta: theta + turn * tau
  noise: {x: [-0.06, 0.06], y: [-0.06, 0.06], theta: [-0.06, 0.06]}
  boundary: saturate
engine: {kind: grid, cell: [0.1, 0.1, 0.1], period: 0.1}
world:
  obstacles:
    - {box: {min: [-0.6, 0.72], max: [-0.42, 0.88]}}
    - {box: {min: [0.82, 0.72], max: [0.96, 0.88]}}
regions:
  kitchen: {box: {min: [-0.6, -1.2], max: [0.96, -0.6]}}
  door: {box: {min: [-0.6, 0.7], max: [0.96, 0.9]}}
  office: {box: {min: [-0.6, 1.2], max: [0.96, 1.98]}}
context: {flags: [open]}
assume:
  - G F open
  - G(open -> open U kitchen)
guarantee:
  - G(door -> open)
  - G F office
  - G F kitchen
start: {state: [0.15, -0.35, 0]}
