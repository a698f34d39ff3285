# A car-like robot that fetches a parcel through a gate when it is called, and otherwise parks.
# Its state is x y theta, so the supervisor drives it on cmd_vel.
format: 1
system:
  model: ode
  state: {x: [0, 8], y: [0, 5], theta: {range: [-pi, pi], periodic: true}}
  input:
    speed: {values: [-0.5, 0, 0.5]}
    steer: {values: [-0.6, -0.3, 0, 0.3, 0.6]}
  define: {wheelbase: 0.33}
  dynamics:
    x: speed * cos(theta)
    y: speed * sin(theta)
    theta: speed * tan(steer) / wheelbase
  radius: 0.2
engine: {kind: grid, cell: [0.05, 0.05, 0.1], period: 0.3}
world:
  bounds: {min: [0, 0], max: [8, 5]}
  obstacles:
    - {box: {min: [3.9, 0], max: [4.1, 2.8]}}
    - {box: {min: [3.9, 4.2], max: [4.1, 5]}}
    - {circle: {center: [2.2, 2.6], radius: 0.3}}
regions:
  bay: {box: {min: [0.5, 0.5], max: [1.5, 1.5]}}
  shelf: {box: {min: [6.5, 0.5], max: [7.5, 1.5]}}
  lawn: {box: {min: [5.2, 0], max: [5.8, 2.5]}}
context: {modes: [park, fetch]}
guarantee:
  - G !lawn
  - F G park -> F G bay
  - F G fetch -> F G shelf
start: {state: [1, 1, 1.57], mode: fetch}
