# What the supervisor is doing. Sent on every change, and ten times a second.

uint8 OK=0       # Following the mission.
uint8 HOLDING=1  # Stopped on request, or until an input or the way is there.
uint8 FAULT=2    # Stopped because the certificate does not cover the situation.

builtin_interfaces/Time stamp
uint8 level
string code        # Stable, such as "driving" or "stale_odometry"; docs/ros.md lists them.
string message     # One line for a person.
float64 value      # The measurement behind the code, in SI units; 0 if there is none.
float64 limit      # The bound that the measurement broke; 0 if there is none.
bool needs_resume  # The robot stays stopped until ~/resume is called.

float64[] state            # The estimated state, in the map frame; empty until it is known.
float64[] nearest_winning  # With "outside_winning_region": the nearest point that wins, if any.
string mode                # Empty until it is heard.
string[] flags             # The flags that hold.
string[] regions           # The regions that the logic reads as holding.
string policy              # The active policy; empty if there is none.
uint64 context_changes     # Changes of mode or flags accepted so far.
string refusal             # Why the latest operator message was refused; empty if it was accepted.
