# Two senders share a bus. A packet gets through only in a step in which the other is not writing.
# The numbers are the last row of Table 6.1 in Mallik's thesis.
#
#     proviso negotiate config/contracts/packets.yaml -o packets
format: 1
systems:
  first: &sender
    define: &terms
      packets: 4      # how many to send
      gap: 3          # each must come fewer than this many steps after the one before
      deadline: 14    # and the last within this many steps of the start
      done: left = 0
      late: left > 0 & (t = 0 | patience = 0)
    state:
      writing: bool
      left: [0, packets]
      t: [0, deadline]
      patience: [0, gap]
    input:
      write: bool
    outputs:
      busy: writing & !done
    transitions:
      - done -> skip
      - busy & !other_busy -> writing' = write, t' = t - 1, left' = left - 1, patience' = gap - 1
      - otherwise -> writing' = write, t' = t - 1, patience' = if left = packets then gap else patience - 1
    start: {writing: false, left: packets, t: deadline, patience: gap}
    guarantee: [G !late, F done]
  second:
    <<: *sender
    define: {<<: *terms, packets: 3, gap: 2, deadline: 8}
