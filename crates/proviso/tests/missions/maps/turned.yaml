image: ../../../../../config/examples/clinic_map.png
resolution: 0.05
origin: [-0.0995, -0.3393, 0.5]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
