# A made-up factory, 36 m x 20 m: four halls off one aisle.
image: factory_map.png
resolution: 0.05
origin: [-0.25, -0.25, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
