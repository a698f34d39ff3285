duration: 120
events:
  - {when: call_lift, after: 8, set: [lift_here]}
  - {when: '!call_lift', after: 1, clear: [lift_here]}
  - {at: 60, mode: go_home}
