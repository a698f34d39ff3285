format: 1
system:
  model: discrete
  define: {top: 3, is_up: level = top}
  state: {level: [-1, top], door: [shut, opening, open], rung: bool}
  input: {push: {values: [-1, 0, 2]}, handle: bool}
  transitions:
    - door = shut & !jammed -> level' = level + push
    - fair: is_up & handle & door = shut -> door' = opening
    - random:
        - door = opening -> door' = open, rung' = day
        - door = opening -> skip
    - otherwise -> skip
  outputs: {arrived: is_up & door = open}
regions: {pit: level < 0}
context: {modes: [day, night], flags: [jammed], outputs: [lamp]}
assume: [G (jammed -> X !jammed)]
guarantee: [F G arrived, G !pit, G (lamp <-> "door != shut")]
engine: {kind: discrete, period: 0.05}
start: {state: {level: 0, door: shut, rung: false}, mode: day}
