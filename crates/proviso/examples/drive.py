"""Drives a simulated differential-drive robot through `proviso run`.

Usage: python3 drive.py CONTROLLER_OR_MISSION X Y THETA
"""

import json
import math
import subprocess
import sys

PERIOD = 0.02

command = ["proviso", "run", sys.argv[1], "--rate", str(1 / PERIOD), "--assume-start-context"]
x, y, theta = map(float, sys.argv[2:5])
with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as proviso:
    assert proviso.stdin and proviso.stdout
    for step in range(30_000):
        # On a real robot, the state comes from the localiser, and `stamp` says when it was measured.
        print(json.dumps({"t": step * PERIOD, "state": [x, y, theta]}), file=proviso.stdin, flush=True)
        answer = json.loads(proviso.stdout.readline())
        if answer["code"] != "driving":
            break
        speed, turn_rate = answer["input"]
        x += PERIOD * speed * math.cos(theta)
        y += PERIOD * speed * math.sin(theta)
        theta += PERIOD * turn_rate
print(f"{answer['message']}: {x:.2f} {y:.2f} after {step * PERIOD:.1f} s")
