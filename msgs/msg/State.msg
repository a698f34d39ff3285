# The state of a model that is not a robot, and when it was measured.

builtin_interfaces/Time stamp
float64[] data  # In the order of the mission's state variables.
