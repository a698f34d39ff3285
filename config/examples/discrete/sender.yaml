# yaml-language-server: $schema=../../mission.schema.json
# The packet sender of Mallik's thesis, Figure 1.2. It must get one packet onto a shared bus before t runs out.
format: 1
system:
  model: discrete
  state:
    s: [idle, writing, done]
    t: [1, 4]
  input:
    action: [wait, write]
  transitions:
    - s = idle & action = wait -> t' = t - 1
    - s = idle & action = write -> s' = writing, t' = t - 1
    - s = writing & t >= 2 & !busy -> s' = done
    - s = writing & t >= 2 & busy -> t' = t - 1
    - s = done -> skip
  outputs:
    sending: s = writing
context:
  flags: [busy]
assume:
  - G (busy -> X !busy)
guarantee:
  - F "s = done"
start: {state: {s: idle, t: 4}}
