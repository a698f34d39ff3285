"""An rclpy client that plays robot and operator to the real nodes, over real DDS."""

import collections
import itertools
import math
import os
import signal
import subprocess
import time
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from proviso.msg import Status
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

ROOT = Path(__file__).resolve().parents[2]
CORRIDOR = Path(__file__).with_name("corridor.yaml")
PROGRAMS = Path(get_package_prefix("proviso"), "lib", "proviso")
PATIENCE = 90  # seconds; only a failing test waits this long
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
VOLATILE = QoSProfile(history=HistoryPolicy.KEEP_ALL)
WEST, EAST = (0.7, 1), (4.3, 1)

_namespaces = (f"rig_{os.getpid()}_{number}" for number in itertools.count())


def stamp(seconds):
    return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))


def transform(parent, child, pose, seconds=0.0):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id, link.header.stamp = parent, stamp(seconds)
    link.transform.translation.x, link.transform.translation.y = float(pose[0]), float(pose[1])
    link.transform.rotation.z, link.transform.rotation.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)
    return TFMessage(transforms=[link])


def odometry(frame, pose, seconds):
    message = Odometry(child_frame_id="base_link")
    message.header.frame_id, message.header.stamp = frame, stamp(seconds)
    position, orientation = message.pose.pose.position, message.pose.pose.orientation
    position.x, position.y = pose[:2]
    orientation.z, orientation.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)
    return message


class Rig:
    """One node in a namespace of its own, and the processes that a test starts there."""

    def __init__(self, folder, namespace=None, executor=None):
        self.folder = folder
        self.namespace = namespace or next(_namespaces)
        self.node = rclpy.create_node("rig", namespace=self.namespace, start_parameter_services=False)
        self.executor = executor or SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.processes, self.publishers, self.inner = [], {}, []
        self.statuses = self.listen(Status, "supervisor/status")

    def within(self, name):
        """Another rig, in a namespace inside this one. Waiting on either runs both."""
        (self.folder / name).mkdir()
        self.inner.append(Rig(self.folder / name, f"{self.namespace}/{name}", self.executor))
        return self.inner[-1]

    def close(self):
        rigs = [*self.inner, self]
        self.processes = [process for rig in rigs for process in rig.processes]
        for process in self.processes:
            self.end(process)
        self.executor.shutdown()
        for rig in rigs:
            rig.node.destroy_node()

    def mission(self, *edits, name="mission.yaml"):
        """The corridor, with each (old, new) piece of text replaced."""
        text = CORRIDOR.read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        (self.folder / name).write_text(text)
        return self.folder / name

    def start(self, program, *arguments, **parameters):
        command = [PROGRAMS / program, "--ros-args", "-r", f"__ns:=/{self.namespace}"]
        command += ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static", "--disable-external-lib-logs", *arguments]
        for name, value in parameters.items():
            command += ["-p", f"{name}:={value}"]
        log = self.folder / f"{program}-{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
        process.log = log
        self.processes.append(process)
        return process

    def supervise(self, *edits, arguments=(), **parameters):
        """Starts a supervisor on the corridor. Unless told otherwise, it sets off east at once."""
        defaults = {"mission": self.mission(*edits), "pose_source": "odom", "assume_start_context": True}
        return self.start("supervisor", *arguments, **{**defaults, **parameters})

    def end(self, process, how=signal.SIGINT):
        process.send_signal(how)
        try:
            return self.exit_status(process)
        finally:
            process.kill()

    def exit_status(self, process):
        self.until(lambda: process.poll() is not None, "an exit")
        return process.returncode

    def until(self, condition, what="a condition", patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (result := condition()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}; the last status was {self.status}"
            self.executor.spin_once(timeout_sec=0.01)
        return result

    def listen(self, kind, topic, qos=VOLATILE):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def next(self, heard, condition=lambda _: True, what="a message"):
        """Waits for a message, not yet in `heard`, that meets the condition."""
        seen = len(heard)
        return self.until(lambda: [message for message in heard[seen:] if condition(message)], what)[0]

    @property
    def status(self):
        return self.statuses[-1] if self.statuses else None

    def expect(self, code=None, **fields):
        """Waits for a new status with this code and these fields."""
        fields |= {"code": code} if code else {}
        return self.next(self.statuses, lambda it: all(getattr(it, k) == v for k, v in fields.items()), str(fields))

    def publisher(self, kind, topic, qos=LATCHED):
        key = (topic, id(qos))
        if key not in self.publishers:
            self.publishers[key] = self.node.create_publisher(kind, topic, qos)
        return self.publishers[key]

    def met(self, publisher, subscriptions):
        """A volatile message reaches only a subscription that has met its publisher, which each side learns apart."""
        self.until(lambda: publisher.get_subscription_count() >= subscriptions, "discovery")
        for _ in range(5):
            self.expect()
        return publisher

    def mode(self, name):
        self.publisher(String, "mode").publish(String(data=name))

    def flag(self, name, value):
        self.publisher(Bool, f"flags/{name}").publish(Bool(data=value))

    def result(self, future):
        self.until(future.done, "a reply")
        return future.result()

    def call(self, service, kind=Trigger, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready, service)
        reply = self.result(client.call_async(kind.Request(**fields)))
        self.node.destroy_client(client)
        return reply


class Robot:
    """A base with no command timeout, and best-effort odometry. Tests break it through its fields."""

    def __init__(self, rig, pose=(1.5, 1, 0), command_type=Twist, rate=50):
        self.rig, self.pose = rig, [float(x) for x in pose]
        self.command, self.commands, self.trail = Twist(), [], collections.deque(maxlen=100_000)
        self.clock = time.time
        self.silent, self.stuck, self.lag = False, False, 0.0
        self.report = lambda pose: pose
        self.hooks = []
        self._last = time.monotonic()
        self._odometry = rig.publisher(Odometry, "odom", qos_profile_sensor_data)
        if command_type:
            self.obey(command_type)
        rig.node.create_timer(1 / rate, self._tick)

    def obey(self, command_type):
        self.rig.node.create_subscription(command_type, "cmd_vel", self._hear, VOLATILE)

    def _hear(self, message):
        self.commands.append(message)
        self.command = getattr(message, "twist", message)

    def _tick(self):
        # Time that this process lost to a busy machine is not made up, or the robot would leap.
        elapsed, self._last = min(time.monotonic() - self._last, 0.04), time.monotonic()
        if not self.stuck:
            (x, y, yaw), linear = self.pose, self.command.linear
            x += elapsed * (linear.x * math.cos(yaw) - linear.y * math.sin(yaw))
            y += elapsed * (linear.x * math.sin(yaw) + linear.y * math.cos(yaw))
            self.pose = [x, y, yaw + elapsed * self.command.angular.z]
        self.trail.append(self.pose)
        for hook in self.hooks:
            hook()
        if not self.silent:
            self._odometry.publish(odometry("odom", self.report(self.pose), self.clock() - self.lag))

    @property
    def is_commanded(self):
        return self.command != Twist()

    def moves(self):
        start = self.pose
        self.rig.until(lambda: math.dist(start[:2], self.pose[:2]) > 0.05, "the robot to move")

    def stands_still(self, periods=15):
        """Waits for a zero, and checks that only zeros follow."""
        self.rig.until(lambda: self.commands and not self.is_commanded, "a zero command")
        seen = len(self.commands)
        self.rig.until(lambda: len(self.commands) >= seen + periods, "more commands")
        assert all(getattr(command, "twist", command) == Twist() for command in self.commands[seen:])

    def rests_at(self, center, radius=0.35):
        arrived = lambda: math.dist(self.pose[:2], center) < radius and self.rig.status.code == "resting"  # noqa: E731
        self.rig.until(lambda: self.rig.status and arrived(), f"rest at {center}")
        self.stands_still()


class Scanner:
    """A 360-degree scanner that sees the corridor's walls, and `discs` of (x, y, radius)."""

    def __init__(self, robot, discs=(), frame="base_link", yaw=0.0):
        self.robot, self.discs, self.frame, self.yaw, self.silent = robot, list(discs), frame, yaw, False
        self._publisher = robot.rig.publisher(LaserScan, "scan", qos_profile_sensor_data)
        robot.rig.node.create_timer(0.1, self._tick)

    def _range(self, angle):
        x, y, yaw = self.robot.pose
        dx, dy = math.cos(yaw + self.yaw + angle), math.sin(yaw + self.yaw + angle)
        hits = [(wall - at) / d for at, d, walls in ((x, dx, (0, 6)), (y, dy, (0, 2))) if d for wall in walls]
        for cx, cy, radius in self.discs:
            ahead, aside = (cx - x) * dx + (cy - y) * dy, (cy - y) * dx - (cx - x) * dy
            if abs(aside) < radius:
                hits.append(ahead - math.sqrt(radius**2 - aside**2))
        return min((hit for hit in hits if 0 < hit < 3.5), default=math.inf)

    def _tick(self):
        if not self.silent:
            step = math.tau / 180
            scan = LaserScan(angle_max=179 * step, angle_increment=step, range_min=0.05, range_max=3.5)
            scan.header.frame_id, scan.header.stamp = self.frame, stamp(self.robot.clock())
            scan.ranges = [self._range(beam * step) for beam in range(180)]
            self._publisher.publish(scan)
