"""The exported world under Gazebo Harmonic, with a pipe that follows bridge.yaml in place of ros_gz_bridge."""

import json
import math
import os
import queue
import re
import signal
import subprocess
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rig import EAST, ROOT, VOLATILE
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray
from worlds import OMNI, SCANNER, SHAPES, export, require_isolation, two_goals_without_contact

CONTACT_SYSTEM = '<plugin name="gz::sim::systems::Contact" filename="gz-sim-contact-system"/>'
CONTACT_SENSOR = """<sensor name="bumper" type="contact">
  <contact><collision>body_collision</collision><topic>/contacts</topic></contact>
</sensor>"""
DOOR = """<sdf version="1.7"><model name="leaf"><static>true</static><pose>3 1 0.25 0 0 0</pose>
  <link name="link"><visual name="leaf"><geometry><box><size>0.08 2 0.5</size></box></geometry></visual></link>
</model></sdf>"""


class Harmonic:
    """Gazebo Harmonic, in the folder that scripts/setup/harmonic made."""

    def __init__(self, prefix, home):
        self.prefix, self.processes, self.log = prefix, [], home / "gazebo.log"
        self.settings = {
            "HOME": home,
            "PATH": f"{prefix}/bin:/usr/bin:/bin",
            "GZ_IP": "127.0.0.1",
            "OGRE2_RESOURCE_PATH": prefix / "lib/OGRE-Next",
        }

    def run(self, *arguments):
        return subprocess.run(arguments, env=self.settings, capture_output=True, text=True)

    def start(self, *arguments, **options):
        process = subprocess.Popen(arguments, env=self.settings, text=True, start_new_session=True, **options)
        self.processes.append(process)
        return process

    def call(self, service, kind, request):
        types = ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean"]
        reply = self.run("gz", "service", "-s", f"/world/default/{service}", *types, "--timeout=60000", "-r", request)
        assert "true" in reply.stdout, reply


@pytest.fixture
def harmonic(tmp_path):
    if "PROVISO_HARMONIC" not in os.environ:
        pytest.skip("needs scripts/test --gazebo")
    require_isolation()
    harmonic = Harmonic(Path(os.environ["PROVISO_HARMONIC"]), tmp_path)
    yield harmonic
    for process in harmonic.processes:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    if harmonic.log.exists():
        assert not complaints(harmonic.log.read_text())


def complaints(output):
    """Warnings and errors, but for the two that every headless scanner causes."""
    lines = [line for line in output.splitlines() if re.search(r"\[Err\]|\[Wrn\]|Error|Warning", line)]
    return [line for line in lines if "gz_frame_id" not in line and "Unable to open display" not in line]


def time_of(stamp):
    return Time(sec=int(stamp.get("sec", 0)), nanosec=stamp.get("nsec", 0))


def fill(target, source):
    """Protobuf leaves out what is zero."""
    for axis in target.get_fields_and_field_types():
        setattr(target, axis, float(source.get(axis, 0)))


def with_header(message, source):
    frames = {entry["key"]: entry["value"][0] for entry in source["header"]["data"]}
    message.header.stamp, message.header.frame_id = time_of(source["header"]["stamp"]), frames["frame_id"]
    if "child_frame_id" in frames:
        message.child_frame_id = frames["child_frame_id"]
    return message


def to_odometry(source):
    message = with_header(Odometry(), source)
    fill(message.pose.pose.position, source["pose"]["position"])
    fill(message.pose.pose.orientation, source["pose"]["orientation"])
    fill(message.twist.twist.linear, source["twist"]["linear"])
    fill(message.twist.twist.angular, source["twist"]["angular"])
    return message


def to_transform(source):
    message = with_header(TransformStamped(), source)
    fill(message.transform.translation, source["position"])
    fill(message.transform.rotation, source["orientation"])
    return message


def to_scan(source):
    message = with_header(LaserScan(), source)
    message.angle_min, message.angle_max = source["angleMin"], source["angleMax"]
    message.range_min, message.range_max = float(source["rangeMin"]), float(source["rangeMax"])
    message.angle_increment, message.ranges = source["angleStep"], [float(it) for it in source["ranges"]]
    return message


# Pairs of types that ros_gz_bridge documents.
TO_ROS = {
    ("gz.msgs.Clock", "rosgraph_msgs/msg/Clock"): (Clock, lambda it: Clock(clock=time_of(it["sim"]))),
    ("gz.msgs.Odometry", "nav_msgs/msg/Odometry"): (Odometry, to_odometry),
    ("gz.msgs.LaserScan", "sensor_msgs/msg/LaserScan"): (LaserScan, to_scan),
    ("gz.msgs.Pose_V", "tf2_msgs/msg/TFMessage"): (
        TFMessage,
        lambda it: TFMessage(transforms=[to_transform(pose) for pose in it["pose"]]),
    ),
}


class Bridge:
    """Runs an exported world, to which it adds only a contact sensor, and speaks ROS for it."""

    def __init__(self, rig, harmonic, path):
        world = ElementTree.parse(path)
        world.find("world").append(ElementTree.fromstring(CONTACT_SYSTEM))
        world.find(".//link[@name='base_link']").append(ElementTree.fromstring(CONTACT_SENSOR))
        world.write(path)
        with harmonic.log.open("w") as log:
            harmonic.start("gz", "sim", "-r", "-s", "-v", "2", path, stdout=log, stderr=log)

        self.routes, self.last, self.trail, self.contacts = {}, {}, [], []
        for entry in yaml.safe_load(path.with_name("bridge.yaml").read_text()):
            types, topic = (entry["gz_type_name"], entry["ros_type_name"]), entry["ros_topic_name"]
            if entry["direction"] == "ROS_TO_GZ":
                assert types == ("gz.msgs.Twist", "geometry_msgs/msg/Twist")
                self.command_topic = entry["gz_topic_name"]
                rig.node.create_subscription(Twist, topic, self.obey, 1)
            else:
                kind, convert = TO_ROS[types]
                # The launch file remaps /tf likewise.
                publisher = rig.publisher(kind, topic.replace("/tf", "tf"), VOLATILE)
                self.routes[entry["gz_topic_name"], types[0]] = (publisher, convert)
        topics = [topic for topic, _ in self.routes] + ["/contacts"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 1}
        self.pipe, self.lines = harmonic.start(harmonic.prefix / "pipe/pipe", *topics, **pipes), queue.SimpleQueue()
        threading.Thread(target=lambda: [self.lines.put(line) for line in self.pipe.stdout], daemon=True).start()
        rig.node.create_timer(0.01, self.relay)
        rig.until(lambda: len(self.last) == len(self.routes), "every topic of the bridge", patience=300)

    def obey(self, command):
        self.drive(command.linear.x, command.angular.z, command.linear.y)

    def drive(self, speed, turn_rate, sideways=0):
        if self.pipe.poll() is None:
            twist = {"linear": {"x": speed, "y": sideways}, "angular": {"z": turn_rate}}
            print(self.command_topic, "gz.msgs.Twist", json.dumps(twist), file=self.pipe.stdin)

    def relay(self):
        """Only the newest of each topic is passed on, or a busy machine would fall ever farther behind Gazebo."""
        newest = {}
        for _ in range(self.lines.qsize()):
            topic, kind, text = self.lines.get().split(" ", 2)
            if topic == "/contacts":
                pairs = [[it[f"collision{side}"]["name"] for side in (1, 2)] for it in json.loads(text)["contact"]]
                self.contacts += [pair for pair in pairs if not any(name.startswith("ground::") for name in pair)]
                continue
            newest[topic, kind] = text
            if kind == "gz.msgs.Odometry":
                pose = json.loads(text)["pose"]
                x, y = (pose["position"].get(axis, 0) for axis in "xy")
                self.trail.append([x, y, 2 * math.atan2(*(pose["orientation"].get(axis, 0) for axis in "zw"))])
        for (topic, kind), text in newest.items():
            publisher, convert = self.routes[topic, kind]
            self.last[topic] = convert(json.loads(text))
            publisher.publish(self.last[topic])


def steady_motion(rig, gazebo, *command):
    """The speed, turn rate and sideways speed under a command, from the poses of half a second."""
    rig.until(lambda: gazebo.drive(*command) or math.dist(gazebo.trail[0], gazebo.trail[-1]) > 0.01, "a move")
    first = len(gazebo.trail) + 100
    rig.until(lambda: len(gazebo.trail) > first + 50, "odometry")
    motion = [0, 0, 0]
    for (x, y, yaw), after in zip(gazebo.trail[first : first + 50], gazebo.trail[first + 1 :], strict=False):
        dx, dy, turn = after[0] - x, after[1] - y, math.remainder(after[2] - yaw, math.tau)
        cos, sin = math.cos(yaw + turn / 2), math.sin(yaw + turn / 2)
        motion = [sum(it) for it in zip(motion, [dx * cos + dy * sin, turn, dy * cos - dx * sin], strict=True)]
    return [it / 0.5 for it in motion]


@pytest.mark.parametrize(
    "edits",
    [[("world:", SHAPES)], OMNI, SCANNER, [("regions:", "regions:\n  'a::б <&>': {box: {min: [0, 0], max: [1, 1]}}")]],
    ids=["shapes", "omni", "scanner", "names"],
)
def test_the_sdf_is_valid(rig, harmonic, edits):
    check = harmonic.run("gz", "sdf", "-k", export(rig.mission(*edits)))
    assert (check.returncode, check.stdout, complaints(check.stderr)) == (0, "Valid.\n", [])


@pytest.mark.parametrize(
    ("edits", "command"),
    [
        ([], (0.3, 1.0, 0)),
        ([("radius: 0.1,", "radius: 0.05,")], (0.4, -2.0, 0)),
        ([("radius: 0.1,", "radius: 0.45, max_acceleration: 1, max_turn_acceleration: 3,")], (0.2, 1.5, 0)),
        (OMNI, (0.2, 0, -0.1)),
    ],
    ids=["diff_drive", "small", "large", "omni"],
)
def test_the_robot_moves_as_commanded(rig, harmonic, edits, command):
    gazebo = Bridge(rig, harmonic, export(rig.mission(*edits)))
    assert gazebo.trail[-1] == pytest.approx([1.5, 1, 0], abs=0.001)
    for link in (gazebo.last["/odom"], *gazebo.last["/tf"].transforms):
        assert (link.header.frame_id, link.child_frame_id) == ("map", "base_link")
    assert steady_motion(rig, gazebo, *command) == pytest.approx(command, abs=0.01)


def test_the_supervisor_drives_the_exported_robot_without_contact(rig, harmonic):
    two_goals_without_contact(rig, lambda world: Bridge(rig, harmonic, world))


def test_the_scanner_holds_an_omni_robot_at_a_shut_door(rig, harmonic):
    mission = rig.mission(*OMNI, *SCANNER)
    gazebo = Bridge(rig, harmonic, export(mission))
    harmonic.call("create", "EntityFactory", f"sdf: {json.dumps(DOOR)}")
    rig.until(lambda: gazebo.last["/scan"].ranges[180] == pytest.approx(1.46, abs=0.02), "the door in the scan")
    rig.start("supervisor", mission=mission, use_sim_time=True, assume_start_context=True)
    rig.expect("resting")
    seen = len(gazebo.trail)
    rig.until(lambda: len(gazebo.trail) > seen + 200, "two seconds", patience=300)
    assert max(x for x, _, _ in gazebo.trail) < 2.75

    harmonic.call("remove", "Entity", 'name: "leaf", type: MODEL')
    arrived = lambda: math.dist(gazebo.trail[-1][:2], EAST) < 0.35 and rig.status.code == "resting"  # noqa: E731
    rig.until(arrived, "rest in the east", patience=300)
    assert gazebo.contacts == []


def start_cart(rig, harmonic, name, start):
    """One of the cart's missions, from a start that is nearer to the hard part."""
    mission = yaml.safe_load((ROOT / "config/examples/site" / name).read_text())
    mission["start"]["state"] = start
    (rig.folder / name).write_text(yaml.safe_dump(mission))
    gazebo = Bridge(rig, harmonic, export(rig.folder / name))
    rig.start("supervisor", mission=rig.folder / name, use_sim_time=True, assume_start_context=True)
    return gazebo


def drives_until(rig, gazebo, condition, what):
    """Under load the bridge may be late, and the supervisor then rightly holds. Nothing else may stop it."""

    def is_there():
        assert gazebo.contacts == [] and not (rig.status and rig.status.needs_resume), rig.status
        return rig.status and condition(*gazebo.trail[-1])

    rig.until(is_there, what, patience=400)


def test_the_cart_passes_a_door_that_its_enclosing_circle_does_not_fit(rig, harmonic):
    gazebo = start_cart(rig, harmonic, "door_cart.yaml", [4, 3.6, 0])
    drives_until(rig, gazebo, lambda x, y, _: rig.status.code == "resting" and x > 7, "rest beyond the door")
    assert math.dist(gazebo.trail[-1][:2], (10, 4.5)) < 0.15


def test_the_cart_parks_in_its_bay_and_reverses_out(rig, harmonic):
    gazebo = start_cart(rig, harmonic, "bay.yaml", [6.3, 3.4, 0])
    drives_until(rig, gazebo, lambda x, y, _: rig.status.code == "resting" and x > 8, "rest in the bay")
    x, y, yaw = gazebo.trail[-1]
    assert math.dist((x, y), (9.1, 3)) < 0.15 and abs(yaw) < 0.2
    picture = rig.next(rig.listen(MarkerArray, "supervisor/markers")).markers
    assert [len(it.points) for it in picture if it.ns == "robot"] == [5]
    assert len([it for it in picture if it.ns == "headings"]) == 2

    parked = len(gazebo.trail)
    rig.mode("go_a")
    drives_until(rig, gazebo, lambda x, y, _: x < 7, "the cart to leave")
    assert all(abs(yaw) < 0.5 for x, _, yaw in gazebo.trail[parked:] if x > 8)
