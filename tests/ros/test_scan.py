"""Things that are not on the map."""

import math

from rig import EAST, WEST, Robot, Scanner, transform
from tf2_msgs.msg import TFMessage


def test_it_holds_short_of_an_obstacle_and_goes_on_when_that_clears(rig):
    robot = Robot(rig)
    scanner = Scanner(robot, [(2.7, y / 5, 0.15) for y in range(11)], frame="laser", yaw=math.pi)
    rig.supervise(require_scan=True)
    assert "to laser" in rig.expect("waiting_for_transform").message
    rig.publisher(TFMessage, "tf_static").publish(transform("base_link", "laser", (0, 0, math.pi)))
    status = rig.expect("obstacle")
    robot.stands_still()
    assert 0 < status.value < status.limit
    assert 1.55 < max(x for x, _, _ in robot.trail) < 2.45
    scanner.discs.clear()
    robot.rests_at(EAST)


def test_a_held_robot_can_still_be_sent_the_other_way(rig):
    robot = Robot(rig)
    Scanner(robot, [(1.95, y / 5, 0.15) for y in range(11)])
    rig.supervise(require_scan=True)
    rig.expect("obstacle")
    rig.mode("go_west")
    robot.rests_at(WEST)


def test_a_scanner_that_is_required_or_was_heard_must_go_on(rig):
    robot = Robot(rig)
    rig.supervise(require_scan=True, scan_timeout=0.5)
    rig.expect("waiting_for_scan")
    scanner = Scanner(robot)
    robot.moves()
    scanner.silent = True
    assert rig.expect("stale_scan").value >= 0.5
    robot.stands_still()
    scanner.silent = False
    robot.moves()


def test_a_door_needs_no_sensor_but_the_scan(rig):
    robot = Robot(rig)
    rig.supervise(("flags: [closed]}", "flags: [closed], from_scan: {closed: door}}"))
    rig.expect(message="waiting for a scan that shows whether closed holds, or flags/closed")
    scanner = Scanner(robot, [(3, y / 12, 0.05) for y in range(25)])
    rig.until(
        lambda: rig.status.flags == ["closed"] and rig.status.code in ("resting", "waiting_for_world", "obstacle")
    )
    robot.stands_still()
    assert robot.pose[0] < 2.85
    # The walls that the door's region touches are on the map, so they do not keep it shut.
    scanner.discs.clear()
    rig.expect(flags=[])
    robot.rests_at(EAST)
