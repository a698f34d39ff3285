# Two robots patrol aisles that cross. Try it:
#   proviso sim config/fleet/crossing.yaml --picture crossing.png
format: 1
robots:
  amber: amber.yaml
  blue: blue.yaml
# It holds one robot at a time. It reaches into each aisle, so that a robot waits out of the way.
crossing: {box: {min: [3.7, 2.7], max: [6.3, 5.3]}}
