# yaml-language-server: $schema=../../mission.schema.json
# The code-aware resource manager of Mallik's thesis, 7.5.3. Three threads share a broadcast queue (b)
# and an output queue (o). Each queue has a mutex, a semaphore of free places and a semaphore of packets.
# The controller grants or refuses each request for one of these, so that no thread is ever stuck.
format: 1
system:
  model: discrete
  define:
    B: 13   # the capacities
    O: 13
  state:
    # The line that each thread is at.
    generator: [choose, claim_b, lock_b, unlock_b, post_b, claim_o, lock_o, unlock_o, post_o]
    sender: [take_o, lock_o, unlock_o, transmit, claim_b, lock_b, unlock_b, post_b, release_o]
    delay: [take_b, lock_b, unlock_b, sleep, claim_o, lock_o, unlock_o, post_o, release_b]
    b_locked: bool
    o_locked: bool
    b_free: [0, B]
    b_packets: [0, B]
    o_free: [0, O]
    o_packets: [0, O]
  input: {grant_generator: bool, grant_sender: bool, grant_delay: bool}
  transitions:
    # The scheduler is fair to the threads, and each thread to its branches.
    - fair:
        # The generator puts a new packet into either queue.
        - generator = choose -> generator' = claim_b
        - generator = choose -> generator' = claim_o
        - generator = claim_b & grant_generator & b_free > 0 -> generator' = lock_b, b_free' = b_free - 1
        - generator = lock_b & grant_generator & !b_locked -> generator' = unlock_b, b_locked' = true
        - generator = unlock_b -> generator' = post_b, b_locked' = false
        - generator = post_b -> generator' = choose, b_packets' = min(b_packets + 1, B)
        - generator = claim_o & grant_generator & o_free > 0 -> generator' = lock_o, o_free' = o_free - 1
        - generator = lock_o & grant_generator & !o_locked -> generator' = unlock_o, o_locked' = true
        - generator = unlock_o -> generator' = post_o, o_locked' = false
        - generator = post_o -> generator' = choose, o_packets' = min(o_packets + 1, O)

        # The sender transmits from the output queue. A packet that fails goes to the broadcast queue.
        - sender = take_o & grant_sender & o_packets > 0 -> sender' = lock_o, o_packets' = o_packets - 1
        - sender = lock_o & grant_sender & !o_locked -> sender' = unlock_o, o_locked' = true
        - sender = unlock_o -> sender' = transmit, o_locked' = false
        - sender = transmit -> sender' = release_o
        - sender = transmit -> sender' = claim_b
        - sender = claim_b & grant_sender & b_free > 0 -> sender' = lock_b, b_free' = b_free - 1
        - sender = lock_b & grant_sender & !b_locked -> sender' = unlock_b, b_locked' = true
        - sender = unlock_b -> sender' = post_b, b_locked' = false
        - sender = post_b -> sender' = release_o, b_packets' = min(b_packets + 1, B)
        - sender = release_o -> sender' = take_o, o_free' = min(o_free + 1, O)

        # After a random delay, a packet of the broadcast queue moves to the output queue.
        - delay = take_b & grant_delay & b_packets > 0 -> delay' = lock_b, b_packets' = b_packets - 1
        - delay = lock_b & grant_delay & !b_locked -> delay' = unlock_b, b_locked' = true
        - delay = unlock_b -> delay' = sleep, b_locked' = false
        - delay = sleep -> skip
        - delay = sleep -> delay' = claim_o
        - delay = claim_o & grant_delay & o_free > 0 -> delay' = lock_o, o_free' = o_free - 1
        - delay = lock_o & grant_delay & !o_locked -> delay' = unlock_o, o_locked' = true
        - delay = unlock_o -> delay' = post_o, o_locked' = false
        - delay = post_o -> delay' = release_b, o_packets' = min(o_packets + 1, O)
        - delay = release_b -> delay' = take_b, b_free' = min(b_free + 1, B)
regions:
  generated: generator in {post_b, post_o}
  sent: sender = release_o
  delayed: delay = release_b
guarantee:
  - {patrol: [generated, sent, delayed]}
start:
  state:
    {generator: choose, sender: take_o, delay: take_b, b_locked: false, o_locked: false,
     b_free: B, b_packets: 0, o_free: O, o_packets: 0}
