# A large mission: 16 modes, four doors, and three calls that are remembered until they are served.
format: 1
system: {model: diff_drive, radius: 0.25, max_speed: 1.0, max_turn_rate: 2.0, track: 0.4}
uncertainty: {position: 0.03, heading: 0.02, velocity: 0.01, latency: 0.1}
world:
  map: factory_map.yaml
regions:
  dock: {circle: {center: [1.5, 10], radius: 0.5}}
  stores: {circle: {center: [18, 10], radius: 0.5}}
  dispatch: {circle: {center: [34.5, 10], radius: 0.5}}
  a1: {circle: {center: [2, 18.4], radius: 0.5}}
  a2: {circle: {center: [9, 18.4], radius: 0.5}}
  a3: {circle: {center: [16, 18.4], radius: 0.5}}
  b1: {circle: {center: [20, 18.4], radius: 0.5}}
  b2: {circle: {center: [27, 18.4], radius: 0.5}}
  b3: {circle: {center: [34, 18.4], radius: 0.5}}
  c1: {circle: {center: [2, 1.6], radius: 0.5}}
  c2: {circle: {center: [9, 1.6], radius: 0.5}}
  c3: {circle: {center: [16, 1.6], radius: 0.5}}
  d1: {circle: {center: [20, 1.6], radius: 0.5}}
  d2: {circle: {center: [27, 1.6], radius: 0.5}}
  d3: {circle: {center: [34, 1.6], radius: 0.5}}
  porch_a: {box: {min: [7.4, 10.7], max: [10.6, 13.45]}}
  door_a: {box: {min: [8.2, 12], max: [9.8, 12.15]}, solid: true}
  porch_b: {box: {min: [25.4, 10.7], max: [28.6, 13.45]}}
  door_b: {box: {min: [26.2, 12], max: [27.8, 12.15]}, solid: true}
  porch_c: {box: {min: [7.4, 6.55], max: [10.6, 9.3]}}
  door_c: {box: {min: [8.2, 7.85], max: [9.8, 8]}, solid: true}
  porch_d: {box: {min: [25.4, 6.55], max: [28.6, 9.3]}}
  door_d: {box: {min: [26.2, 7.85], max: [27.8, 8]}, solid: true}
context:
  modes: [serve, to_dock, to_stores, to_dispatch, to_a1, to_a2, to_a3,
          to_b1, to_b2, to_b3, to_c1, to_c2, to_c3, to_d1, to_d2, to_d3]
  flags: [shut_a, shut_b, shut_c, shut_d, call_a, call_b, call_d]
assume:   # each door opens for a robot in its porch, and stays open while it is there
  - G(porch_a -> X !shut_a)
  - G(porch_b -> X !shut_b)
  - G(porch_c -> X !shut_c)
  - G(porch_d -> X !shut_d)
guarantee:
  - G !(door_a & shut_a)
  - G !(door_b & shut_b)
  - G !(door_c & shut_c)
  - G !(door_d & shut_d)
  - {go_to: dock, when: to_dock}
  - {go_to: stores, when: to_stores}
  - {go_to: dispatch, when: to_dispatch}
  - {go_to: a1, when: to_a1}
  - {go_to: a2, when: to_a2}
  - {go_to: a3, when: to_a3}
  - {go_to: b1, when: to_b1}
  - {go_to: b2, when: to_b2}
  - {go_to: b3, when: to_b3}
  - {go_to: c1, when: to_c1}
  - {go_to: c2, when: to_c2}
  - {go_to: c3, when: to_c3}
  - {go_to: d1, when: to_d1}
  - {go_to: d2, when: to_d2}
  - {go_to: d3, when: to_d3}
  - F G serve -> G(call_a -> F a2)
  - F G serve -> G(call_b -> F b2)
  - F G serve -> G(call_d -> F d2)
start: {state: [3, 11, 0], mode: serve, flags: [shut_a, shut_c, call_b]}
