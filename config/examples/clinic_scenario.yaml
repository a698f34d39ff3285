# Fetch from the pharmacy, deliver to the lab, begin the rounds, and go home.
duration: 360
events:
  - {at: 55, mode: deliver}
  - {when: near_door, after: 8, clear: [closed]}
  - {at: 165, mode: rounds}
  - {at: 275, mode: charge}
