# Two senders share a bus. A packet gets through only in a step in which the other is not writing.
# The numbers are the first row of Table 6.1 in Mallik's thesis. No contract exists: it takes one
# step to start writing and another to send, and the deadline allows one.
#
#     proviso negotiate config/contracts/packets_tight.yaml
format: 1
systems:
  first: &sender
    define: &terms
      packets: 1      # how many to send
      gap: 1          # each must come fewer than this many steps after the one before
      deadline: 1     # and the last within this many steps of the start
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
    define: {<<: *terms, packets: 0, gap: 1, deadline: 1}
