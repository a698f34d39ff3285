# Format 1 as first released. Every later release must read this file, with the same meaning.
format: 1
system:
  model: diff_drive
  radius: 0.1
  max_speed: 0.5
  max_turn_rate: 2
  track: 0.16
  max_acceleration: 1
  max_turn_acceleration: 3
uncertainty: {position: 0.02, heading: 0.03, velocity: 0.01, latency: 0.1}
world:
  map: maps/room.yaml
  keepout: maps/keepout.yaml
  speed: maps/speed.yaml
  bounds: {min: [0, 0], max: [6, 4]}
  obstacles:
    - {ellipse: {center: [1, 3], radii: [0.4, 0.2], angle: pi/4}}
    - {polygon: [[4, 3], [4, 3.5], [4.5, 3.5], [4, 3]]}
regions:
  dock: {circle: {center: [1.5, 1.5], radius: 0.3}}
  desk: {circle: {center: [4.5, 1.5], radius: 0.3}}
  door: {box: {min: [2.9, 0], max: [3.1, 4]}, solid: true}
  porch:
    union:
      - {box: {min: [2.2, 0], max: [3, 4]}}
      - {box: {min: [3, 0], max: [3.8, 4]}}
context:
  modes: [rest, work]
  flags: [closed, called]
  outputs: [lamp]
  from_scan: {closed: door}
assume:
  - G F !called
guarantee:
  - G(lamp <-> desk)
  - {go_to: dock, when: rest, unless: called}
  - {patrol: [dock, desk], when: work}
  - {visit: [desk, dock]}
  - {avoid: [desk, porch], when: rest}
  - {respond_to: called, with: [desk, dock]}
  - {door: door, closed: closed, porch: porch}
start: {state: [1.5, 1.5, 0], mode: work, flags: [called]}
