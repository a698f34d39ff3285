# Format 1 as first released. Every later release must read this file, with the same meaning.
format: 1
system:
  model: ode
  state:
    angle: {range: [-pi, pi], periodic: true}
    rate: [-4, 4]
  input:
    torque: {values: [-1, 0, 1]}
  define: {pull: gravity / length * sin(angle), gravity: 9.8, length: 2}
  dynamics:
    rate: torque - pull
    angle: rate
  disturbance: {rate: [-0.1, 0.2]}
engine: {kind: grid, cell: [pi/32, 0.1], period: 0.1, layers: 2, align: center, between_samples: unchecked}
regions:
  down: {box: {min: [-0.5], max: [0.5]}}
guarantee:
  - F G down
