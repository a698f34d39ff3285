"""Missions to export, and a trip through one."""

import json
import math
import subprocess
from pathlib import Path

import yaml
from rig import PROGRAMS, ROOT

BURGER = (ROOT / "config/robots/burger/mission.yaml").read_text()
RESOLUTION, ORIGIN = 0.05, (-2.1, -1.6)
OMNI = [
    ("diff_drive, radius: 0.1, max_speed: 0.5, max_turn_rate: 2.5", "omni, radius: 0.2, max_speed: 0.5"),
    ("1, 0], mode", "1], mode"),
]
SCANNER = [("flags: [closed]}", "flags: [closed], from_scan: {closed: door}}")]
SHAPES = """world:
  obstacles:
    - {polygon: [[1, 0], [2, 0], [1.2, 0.2], [1, 0.6]]}
    - {union: [{circle: {center: [5, 0.3], radius: 0.2}}, {ellipse: {center: [5, 1.8], radii: [0.4, 0.1]}}]}"""


def run_export(mission, folder):
    return subprocess.run(
        [PROGRAMS / "proviso", "export", "gazebo", mission, "-o", folder, "--json"], capture_output=True
    )


def export(mission):
    result = run_export(mission, mission.parent / "new" / "world")
    assert result.returncode == 0, result.stderr
    return Path(json.loads(result.stdout)["world"])


def room(folder, blocked, yaw=0.0):
    """The Burger's preset, on a map of 84 by 64 pixels."""
    pixels = bytes(0 if blocked(column, row) else 254 for row in reversed(range(64)) for column in range(84))
    (folder / "room.pgm").write_bytes(b"P5 84 64 255\n" + pixels)
    description = {"image": "room.pgm", "resolution": RESOLUTION, "origin": [*ORIGIN, yaw], "negate": 0}
    (folder / "room.yaml").write_text(yaml.safe_dump(description | {"free_thresh": 0.1, "occupied_thresh": 0.65}))
    (folder / "mission.yaml").write_text(yaml.safe_dump(yaml.safe_load(BURGER) | {"world": {"map": "room.yaml"}}))
    return folder / "mission.yaml"


def require_isolation():
    links = subprocess.run(["ip", "-o", "link", "show", "up"], capture_output=True, text=True, check=True).stdout
    assert all(": lo:" in line for line in links.splitlines()), "run this under scripts/isolated"


def two_goals_without_contact(rig, simulate):
    """`simulate` starts a world, and gives the robot's `trail`, its `contacts` and a way to `drive` it."""
    dock, desk = (-1.2, -0.7), (1.2, -0.7)
    mission = room(
        rig.folder, lambda column, row: (39 <= column < 45 and row < 36) or math.hypot(column - 62, row - 44) < 3
    )
    gazebo = simulate(export(mission))
    rig.until(lambda: gazebo.trail, "Gazebo", patience=300)
    supervisor = rig.start("supervisor", mission=mission, use_sim_time=True)

    def rests_at(goal):
        rig.until(
            lambda: math.dist(gazebo.trail[-1][:2], goal) < 0.35 and rig.status.code == "resting", goal, patience=300
        )
        seen = len(gazebo.trail)
        rig.until(lambda: len(gazebo.trail) > seen + 90)
        assert math.dist(gazebo.trail[-1][:2], gazebo.trail[-30][:2]) < 0.005
        assert math.dist(gazebo.trail[-1][:2], goal) < 0.35

    rig.expect("waiting_for_context")
    rig.mode("go_desk")
    rig.until(lambda: gazebo.trail[-1][0] > -0.5, "the robot to set off")
    rig.mode("go_dock")
    rests_at(dock)
    assert max(x for x, _, _ in gazebo.trail) < 0.5
    rig.mode("go_desk")
    rests_at(desk)
    assert gazebo.contacts == []

    # A contact would have been noticed: driven blindly, the robot makes one.
    assert rig.end(supervisor) == 0
    rig.until(lambda: gazebo.drive(0.4, 0) or gazebo.contacts, "a contact")
    assert sorted(word.split("::")[0] for word in gazebo.contacts[0]) == ["robot", "walls"]
