# yaml-language-server: $schema=../../mission.schema.json
# Traffic lights for a bridge with one lane. Cars come when they like, drive on at a green light
# sooner or later, and leave the bridge after a random time.
format: 1
system:
  model: discrete
  state:
    west: [0, 3]   # cars that wait at each end
    east: [0, 3]
    eastbound: [0, 2]   # cars on the bridge
    westbound: [0, 2]
  input:
    green: [neither, at_west, at_east]
  transitions:
    - west < 3 -> west' = west + 1
    - east < 3 -> east' = east + 1
    - true -> skip
    - fair:
        - green = at_west & west > 0 -> west' = west - 1, eastbound' = eastbound + 1
        - green = at_east & east > 0 -> east' = east - 1, westbound' = westbound + 1
    - random:
        - eastbound > 0 -> eastbound' = eastbound - 1
        - westbound > 0 -> westbound' = westbound - 1
regions:
  head_on: eastbound > 0 & westbound > 0
  empty: eastbound + westbound = 0
  west_served: west = 0 | eastbound > 0
  east_served: east = 0 | westbound > 0
context:
  modes: [open, closed]
  outputs: [all_clear]
guarantee:
  - {avoid: head_on}
  - {patrol: [west_served, east_served], when: open}
  - {go_to: empty, when: closed}
  - G (all_clear <-> closed & empty)
start: {state: {west: 2, east: 1, eastbound: 0, westbound: 0}, mode: open}
