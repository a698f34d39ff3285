# Without turns, the two would reach the middle together.
format: 1
robots: {amber: amber.yaml, blue: blue.yaml}
crossing: {box: {min: [-0.5, -0.5], max: [0.5, 0.5]}}
