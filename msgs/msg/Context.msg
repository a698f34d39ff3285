# Several changes of the environment that count as one step.
# A message with an unknown name is refused whole.

string mode     # The new mode; empty keeps the present one.
string[] set    # Flags that become true.
string[] clear  # Flags that become false.
