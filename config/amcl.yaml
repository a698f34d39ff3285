# Frequent updates keep each correction small. The stock 0.25 m and 0.2 rad would make some look like jumps.
/**:
  ros__parameters:
    base_frame_id: base_link
    update_min_d: 0.05
    update_min_a: 0.1
