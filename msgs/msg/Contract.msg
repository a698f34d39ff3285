# A robot's output in its contract with another, sent every control period. docs/fleet.md gives the protocol.
# A message may be late, lost or repeated.

uint64 pact              # A digest of the pact. Both controllers must come from one synthesis.
uint8 party              # 0 or 1: the sender's place in the fleet file.
uint64 incarnation       # Grows whenever the sender begins anew.
uint64 peer_incarnation  # The greatest incarnation that the sender has heard of the other robot, or 0.
uint64 round             # Counts within one pair of incarnations.
bool busy                # Whether the sender claims the crossing in this round.
bool was_busy            # Whether it did in the round before.
