# AMCL for a base with good wheel odometry. docs/uncertainty.md has the errors that these values give.
/**:
  ros__parameters:
    # Frequent updates keep each correction small. The stock values are 0.25 m and 0.2 rad.
    update_min_d: 0.05
    update_min_a: 0.1
    # The noise of odometry. The stock 0.2 scatters the particles faster than scans gather them.
    alpha1: 0.02
    alpha2: 0.02
    alpha3: 0.02
    alpha4: 0.02
    # A return counts if it is within about a pixel of a wall. The stock value is 0.2 m.
    sigma_hit: 0.05
