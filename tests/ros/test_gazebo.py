"""The exported world: its geometry, its SDF, and its robot under Gazebo Classic's physics."""

import math
import os
import queue
import random
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rig import VOLATILE, odometry, stamp
from rosgraph_msgs.msg import Clock
from worlds import (
    OMNI,
    ORIGIN,
    RESOLUTION,
    SCANNER,
    SHAPES,
    export,
    require_isolation,
    room,
    run_export,
    two_goals_without_contact,
)


def numbers(element, path):
    return [float(x) for x in element.findtext(path).split()]


def test_the_walls_cover_exactly_the_blocked_pixels(tmp_path):
    chance, yaw = random.Random(1), 0.3
    blocked = {(column, row) for column in range(10) for row in range(12) if chance.random() < 0.6}
    walls = ElementTree.parse(export(room(tmp_path, lambda *pixel: pixel in blocked, yaw)))
    boxes = [
        (numbers(it, "pose"), numbers(it, ".//size")) for it in walls.findall(".//model[@name='walls']//collision")
    ]

    def turned(x, y, angle):
        return x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle)

    def covers(pose, size, x, y):
        dx, dy = turned(ORIGIN[0] + x - pose[0], ORIGIN[1] + y - pose[1], -pose[5])
        return abs(dx) < size[0] / 2 and abs(dy) < size[1] / 2

    for column in range(-1, 85):
        for row in range(-1, 65):
            is_wall = (column, row) in blocked or column in (-1, 84) or row in (-1, 64)
            for inset in (0.02, 0.98):
                point = turned((column + inset) * RESOLUTION, (row + inset) * RESOLUTION, yaw)
                assert sum(covers(*box, *point) for box in boxes) == is_wall


def test_the_world_downloads_nothing_and_the_bridge_meets_its_topics(rig):
    path = export(rig.mission(*SCANNER))
    world = ElementTree.parse(path)
    assert not world.findall(".//uri") and not world.findall(".//include")
    models = [model.get("name") for model in world.iter("model")]
    assert models == ["ground", "walls", "region_west", "region_east", "region_porch", "region_door", "robot"]
    assert not world.findall(".//model[@name='region_door']//collision")
    assert numbers(world, ".//model[@name='robot']/pose") == [1.5, 1, 0, 0, 0, 0]
    topics = {it.text for it in world.iter() if it.tag.endswith("topic")} | {"/clock"}
    bridge = yaml.safe_load(path.with_name("bridge.yaml").read_text())
    assert {entry["gz_topic_name"] for entry in bridge} <= topics
    directions = {entry["ros_topic_name"]: entry["direction"] for entry in bridge}
    assert directions == dict.fromkeys(["/clock", "odom", "/tf", "scan"], "GZ_TO_ROS") | {"cmd_vel": "ROS_TO_GZ"}


def test_a_mission_without_a_start_is_refused_and_nothing_is_written(rig):
    result = run_export(rig.mission(("start:", "# start:")), rig.folder / "world")
    assert result.returncode == 2 and b"`start`" in result.stderr
    assert not (rig.folder / "world").exists()


class Classic:
    """Gazebo Classic, in the Debian root that scripts/setup/gazebo made."""

    def __init__(self, root):
        self.root, self.processes = root, []
        self.home = Path(tempfile.mkdtemp(dir=root / "tmp"))

    def command(self, *arguments):
        settings = {
            "HOME": f"/tmp/{self.home.name}",
            "PATH": "/usr/bin:/bin",
            "GAZEBO_MODEL_DATABASE_URI": "",
            "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
            "GAZEBO_IP": "127.0.0.1",
            "IGN_IP": "127.0.0.1",
            "GAZEBO_RESOURCE_PATH": "/usr/share/gazebo-11",
            "GAZEBO_PLUGIN_PATH": "/usr/lib/x86_64-linux-gnu/gazebo-11/plugins",
        }
        return ["chroot", self.root, "env", "-i", *(f"{k}={v}" for k, v in settings.items()), *arguments]

    def start(self, *arguments, **options):
        self.processes.append(subprocess.Popen(self.command(*arguments), text=True, **options))
        return self.processes[-1]

    def place(self, world):
        world.write(self.home / "world.sdf")
        return f"/tmp/{self.home.name}/world.sdf"


@pytest.fixture
def classic():
    if "PROVISO_GAZEBO" not in os.environ:
        pytest.skip("needs scripts/test --gazebo")
    require_isolation()
    classic = Classic(Path(os.environ["PROVISO_GAZEBO"]))
    yield classic
    for process in classic.processes:
        process.kill()
        process.wait()
    shutil.rmtree(classic.home)


@pytest.mark.parametrize("edits", [[("world:", SHAPES)], OMNI, SCANNER], ids=["shapes", "omni", "scanner"])
def test_the_sdf_is_valid(rig, classic, edits):
    world = ElementTree.parse(export(rig.mission(*edits)))
    check = subprocess.run(classic.command("gz", "sdf", "-k", classic.place(world)), capture_output=True, text=True)
    assert (check.returncode, "Check complete" in check.stdout, "Error" in check.stderr) == (0, True, False), check

    # The checker lets unknown elements pass, so each is also looked up in the specification.
    (specification,) = classic.root.glob("usr/share/sdformat*/1.7")

    def children(rule):
        files = [specification / it.get("filename") for it in rule.findall("include")]
        included = [ElementTree.parse(file).getroot() for file in files if file.exists()]
        return {it.get("name"): it for it in rule.findall("element") + included}

    def visit(element, rule):
        known = children(rule)
        for child in element:
            # Harmonic reads gz_frame_id, though no version of the specification has it.
            if child.tag not in ("plugin", "gz_frame_id"):
                # Debian leaves out the page for <lidar>, which is the newer name of <ray>.
                tag = child.tag.replace("lidar", "ray")
                assert tag in known, f"<{tag}> in <{element.tag}>"
                visit(child, known[tag])

    visit(world.getroot(), ElementTree.parse(specification / "root.sdf").getroot())


class Bridge:
    """Runs an exported world, with Classic's drive plugin in place of Harmonic's plugins, and speaks ROS for it."""

    def __init__(self, rig, classic, path):
        world = ElementTree.parse(path)
        joints = [world.find(f".//plugin/{side}_joint") for side in ("left", "right")]
        for parent in list(world.iter()):
            for plugin in parent.findall("plugin"):
                parent.remove(plugin)
        robot = world.find(".//model[@name='robot']")
        ElementTree.SubElement(robot, "plugin", name="drive", filename="libDiffDrivePlugin.so").extend(joints)
        classic.start("gzserver", classic.place(world))
        self.pipe = classic.start("/opt/pipe/pipe", stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=1)
        self.lines, self.trail, self.contacts = queue.SimpleQueue(), [], []
        threading.Thread(
            target=lambda: [self.lines.put(line.split()) for line in self.pipe.stdout], daemon=True
        ).start()
        self.clock, self.odometry = rig.publisher(Clock, "/clock", VOLATILE), rig.publisher(Odometry, "odom", VOLATILE)
        rig.node.create_subscription(Twist, "cmd_vel", lambda it: self.drive(it.linear.x, it.angular.z), 1)
        self.timer = rig.node.create_timer(0.005, self.relay)

    def drive(self, speed, turn_rate):
        if self.trail and self.pipe.poll() is None:
            print(speed, turn_rate, file=self.pipe.stdin)

    def relay(self):
        while not self.lines.empty():
            kind, *words = self.lines.get() or [""]
            if kind == "contact" and not any(word.startswith("ground::") for word in words):
                self.contacts.append(words)
            elif kind == "pose":
                time, *pose = map(float, words)
                self.trail.append(pose)
                self.clock.publish(Clock(clock=stamp(time)))
                self.odometry.publish(odometry("map", pose, time))


def test_the_supervisor_drives_the_exported_robot_without_contact(rig, classic):
    two_goals_without_contact(rig, lambda world: Bridge(rig, classic, world))
