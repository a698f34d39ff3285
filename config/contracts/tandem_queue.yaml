# A feeder fills a queue and a plant drains it. The feeder only senses whether the queue is full, and
# the plant whether it is empty, so either may come as a surprise. The feeder shuts down if it idles
# too long; the plant must rest now and then. The numbers are the last row of Table 6.2 in Mallik's thesis.
#
#     proviso negotiate config/contracts/tandem_queue.yaml -o queue
format: 1
systems:
  feeder:
    define:
      idle_limit: 7    # this many idle steps in a row shut it down
      shut_down: idle = idle_limit
      drawn: other_status = loaded
      pushes: push & !full
    state:
      started: bool
      idle: [0, idle_limit]
      full: bool
    input:
      push: bool
    outputs:
      busy: started & idle = 0
    transitions:
      - pushes -> started' = true, idle' = 0
      # A push may fill the queue, unless this is the first step or the plant has just drawn.
      - pushes & started & !drawn -> idle' = 0, full' = true
      - otherwise -> started' = true, idle' = idle + 1, full' = full & !drawn
    start: {started: false, idle: 0, full: false}
    guarantee: [G !shut_down]
  plant:
    define:
      work_steps: 3    # an item takes this many steps
      rest_steps: 3    # this many idle steps in a row cool it down
      cool: rest = rest_steps
      working: work > 0 & work < work_steps
      draws: draw & !working & !empty
      still_empty: empty & !other_busy
    state:
      work: [0, work_steps]
      rest: [0, rest_steps]
      empty: bool
    input:
      draw: bool
    outputs:
      status: if work = 0 then idle else if work = 1 then loaded else processing
    transitions:
      - working -> work' = work + 1, empty' = still_empty
      - draws -> work' = 1, rest' = 0
      # The item may have been the last, unless the feeder has just pushed.
      - draws & !other_busy -> work' = 1, rest' = 0, empty' = true
      - otherwise -> work' = 0, rest' = min(rest + 1, rest_steps), empty' = still_empty
    start: {work: 0, rest: 1, empty: true}
    guarantee: [G F cool]
