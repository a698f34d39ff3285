# One floor of a made-up clinic, 20 m x 12 m.
image: clinic_map.png
resolution: 0.05
origin: [-0.25, -0.25, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
