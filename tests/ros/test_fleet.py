"""Two real supervisors share a crossing."""

import heapq
import itertools
import math
import random
import signal
import subprocess
import time

import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from proviso.msg import Contract
from proviso.srv import Load
from rclpy.qos import qos_profile_sensor_data
from rig import CORRIDOR, PROGRAMS, ROOT, Robot

FLEET = ROOT / "crates/verify/tests/format1/fleet/crossing.yaml"
STARTS = {"amber": (-1.5, 0, 0), "blue": (0, -1.5, math.pi / 2)}


def touches(position, radius=0.1, center=(0, 0), half_side=0.5):
    """Whether a footprint touches a square crossing."""
    gaps = (max(abs(at - middle) - half_side, 0) for at, middle in zip(position, center, strict=True))
    return math.hypot(*gaps) <= radius


class Radio:
    """Carries `contract` from one rig to `heard` of another: late, out of order, twice or not at all."""

    def __init__(self, sender, receiver, seed):
        self.chance, self.queue, self.order, self.is_down = random.Random(seed), [], itertools.count(), False
        self.publisher = receiver.publisher(Contract, "heard", qos_profile_sensor_data)
        sender.node.create_subscription(Contract, "contract", self._take, qos_profile_sensor_data)
        sender.node.create_timer(0.02, self._deliver)

    def _take(self, message):
        for _ in range(0 if self.is_down else self.chance.choice([0, 0, 0, 1, 1, 2])):
            delay = self.chance.uniform(0, self.chance.choice([0.2, 0.2, 3]))
            heapq.heappush(self.queue, (time.monotonic() + delay, next(self.order), message))

    def _deliver(self):
        while self.queue and self.queue[0][0] <= time.monotonic():
            self.publisher.publish(heapq.heappop(self.queue)[2])


class Member:
    """A robot with its supervisor and watchdog. It counts how often it has come into the crossing."""

    def __init__(self, rig, name):
        self.rig = rig.within(name)
        self.robot = Robot(self.rig, STARTS[name])
        self.crossings, self.is_inside, self.other = 0, False, None
        self.robot.hooks.append(self._watch)
        self.rig.start("watchdog", cmd_vel_type="twist")

    def _watch(self):
        was_inside, self.is_inside = self.is_inside, touches(self.robot.pose[:2])
        self.crossings += self.is_inside and not was_inside
        assert not (self.is_inside and self.other.is_inside), "both robots are in the crossing"

    def supervise(self, **parameters):
        source = {} if "controller" in parameters else {"mission": FLEET}
        fixed = {"pose_source": "odom", "assume_start_context": True, "cmd_vel_type": "twist"}
        self.supervisor = self.rig.start("supervisor", **source, **fixed, **parameters)


@pytest.fixture
def pair(rig):
    amber, blue = Member(rig, "amber"), Member(rig, "blue")
    amber.other, blue.other = blue, amber
    return amber, blue


def each_crosses(pair, times):
    goals = [member.crossings + times for member in pair]
    pair[0].rig.until(lambda: all(it.crossings >= goal for it, goal in zip(pair, goals, strict=True)), "turns for both")


def test_a_bad_network_and_a_killed_peer_cost_only_waiting(rig, pair):
    amber, blue = pair
    radios = [Radio(amber.rig, blue.rig, 1), Radio(blue.rig, amber.rig, 2)]
    for member in pair:
        member.supervise(peer_topic="heard")
    each_crosses(pair, 2)
    assert "giving_way" in {status.code for member in pair for status in member.rig.statuses}

    radios[0].is_down = True
    blue.rig.expect("waiting_for_peer", message="waiting at the crossing for amber: it has fallen silent")
    radios[0].is_down = False
    each_crosses(pair, 1)

    # Killed as it comes in, so that the watchdog stops it in the other's way.
    rig.until(lambda: not amber.is_inside, "amber to leave")
    rig.until(lambda: amber.is_inside, "amber to come in")
    amber.rig.end(amber.supervisor, signal.SIGKILL)
    blue.rig.expect("waiting_for_peer")
    blue.robot.stands_still(100)
    assert amber.is_inside
    assert amber.robot.command == Twist()

    amber.supervise(peer_topic="heard")
    each_crosses(pair, 1)


def test_saved_controllers_find_each_other_and_keep_their_own_modes(rig, pair, tmp_path):
    amber, blue = pair
    subprocess.run([PROGRAMS / "proviso", "synth", FLEET, "-o", tmp_path / "made"], check=True)
    amber.supervise(controller=tmp_path / "made/amber.ctl")
    assert "has not been heard" in amber.rig.expect("waiting_for_peer").message

    blue.supervise(controller=tmp_path / "made/amber.ctl")
    amber.rig.until(lambda: "own controller" in amber.rig.status.message, "a word about the mix-up")
    assert amber.crossings == 0
    blue.rig.end(blue.supervisor)

    blue.rig.mode("park")
    blue.supervise(controller=tmp_path / "made/blue.ctl")
    rig.until(lambda: amber.crossings == 2, "amber to go there and back")
    blue.robot.rests_at(STARTS["blue"][:2])
    reply = blue.rig.call("supervisor/load", Load, path=str(CORRIDOR))
    assert not reply.success
    assert "fleet" in reply.message


def test_the_example_runs_against_two_simulators(rig):
    example, poses = ROOT / "config/fleet/crossing.yaml", {}
    inside = {}

    def hear(name, radius, message):
        position = message.pose.pose.position
        poses[name] = (position.x, position.y)
        # Odometry is an estimate, so the footprint is taken smaller by its error.
        inside[name] = touches(poses[name], radius - 0.03, (5, 4), 1.3)
        assert sum(inside.values()) < 2

    for name, radius in [("amber", 0.2), ("blue", 0.18)]:
        own = rig.within(name)
        own.node.create_subscription(Odometry, "odom", lambda it, n=name, r=radius: hear(n, r, it), 10)
        own.start("simulator", mission=example)
        own.start("supervisor", mission=example, assume_start_context=True)
    beyond = set()

    def both_have_crossed():
        beyond.update(name for name, (x, y) in poses.items() if x > 6.6 or y > 5.6)
        return len(beyond) == 2

    rig.until(both_have_crossed, "both to cross")


def test_a_fleet_file_needs_the_name_of_a_robot(rig):
    process = rig.start("supervisor", mission=FLEET)
    assert rig.exit_status(process) == 2
    assert "amber or blue" in process.log.read_text()
