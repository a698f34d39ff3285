"""Each fault stops the robot, says what was measured, and ends as documented."""

import math
import signal
import time

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from proviso.msg import Status
from rig import VOLATILE, Robot, transform
from tf2_msgs.msg import TFMessage


@pytest.fixture
def robot(rig):
    """A robot under way."""
    robot = Robot(rig)
    robot.supervisor = rig.supervise()
    robot.moves()
    return robot


def stops_for(robot, code, needs_resume=False):
    status = robot.rig.expect(code)
    assert (status.level, status.needs_resume) == (Status.FAULT, needs_resume)
    robot.stands_still()
    return status


def test_odometry_that_ceases_or_lags(rig, robot):
    robot.silent = True
    status = stops_for(robot, "stale_odometry")
    assert status.value >= status.limit == pytest.approx(0.198)
    robot.silent = False
    robot.moves()

    robot.lag = 0.5
    stops_for(robot, "stale_odometry")
    status = rig.next(rig.statuses, lambda it: it.value >= 0.5)
    assert f"{status.value:.3f} s old" in status.message
    robot.lag = 0
    robot.moves()


def test_a_frozen_transform(rig):
    robot, tf, frozen = Robot(rig), rig.publisher(TFMessage, "tf", VOLATILE), []
    robot.hooks.append(lambda: tf.publish(transform("map", "odom", (0, 0, 0), frozen[0] if frozen else time.time())))
    rig.supervise(pose_source="tf", transform_timeout=0.5)
    robot.moves()
    frozen.append(time.time())
    status = stops_for(robot, "stale_transform")
    assert status.value >= status.limit == 0.5
    frozen.clear()
    robot.moves()


def test_a_pose_that_is_not_a_number(rig, robot):
    for broken in [(math.nan, 1.0, 0.0), (1.5, 1.0, math.nan)]:
        robot.report = lambda _, broken=broken: broken
        assert math.isnan(stops_for(robot, "invalid_pose").value)
        robot.report = lambda pose: pose
        robot.moves()


def test_an_odometry_reset_waits_for_resume(rig, robot):
    robot.pose = [5.5, 1.0, math.pi]
    status = stops_for(robot, "pose_jump", needs_resume=True)
    assert 2.5 < status.value < 4 and status.limit < 1
    assert rig.call("supervisor/resume").success
    robot.moves()


def test_a_jump_of_the_localiser_waits_for_resume(rig):
    robot, tf = Robot(rig), rig.publisher(TFMessage, "tf_static")
    tf.publish(transform("map", "odom", (0, 0, 0)))
    rig.supervise(pose_source="tf")
    robot.moves()
    tf.publish(transform("map", "odom", (-1, 0, 0)))
    assert stops_for(robot, "pose_jump", needs_resume=True).value == pytest.approx(1, abs=0.2)


def test_outside_the_winning_region_it_names_the_nearest_point(rig):
    robot = Robot(rig, pose=(1.5, 0.05, 0))
    rig.supervise()
    status = stops_for(robot, "outside_winning_region")
    x, y, _ = status.nearest_winning
    assert status.value == pytest.approx(math.dist((x, y), (1.5, 0.05))) and 0.07 < status.value < 0.4
    assert f"({x:.2f}, {y:.2f})" in status.message
    robot.pose = [x, y, 0.0]
    robot.moves()


def test_a_broken_assumption_is_named_and_waits_for_resume(rig):
    robot = Robot(rig, pose=(2.5, 1, 0))
    rig.supervise()
    robot.moves()
    rig.flag("closed", True)
    assert "G((porch & !closed) -> X !closed)" in stops_for(robot, "assumption_broken", needs_resume=True).message
    rig.flag("closed", False)
    rig.expect("assumption_broken", flags=[])
    robot.stands_still()
    assert rig.call("supervisor/resume").success
    robot.moves()


def test_no_progress_while_commanded(rig):
    robot = Robot(rig)
    robot.stuck = True
    rig.supervise(progress_timeout=1)
    assert stops_for(robot, "no_progress", needs_resume=True).value == 0
    robot.stuck = False
    assert rig.call("supervisor/resume").success
    robot.moves()


def test_pause_holds_and_still_follows_the_mode(rig, robot):
    assert rig.call("supervisor/pause").success
    rig.mode("go_west")
    rig.expect("paused", mode="go_west", needs_resume=True)
    robot.stands_still()
    here = robot.pose[0]
    assert rig.call("supervisor/resume").success
    rig.until(lambda: robot.pose[0] < here - 0.2)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_sends_zero_and_exits_0(rig, robot, how):
    assert rig.end(robot.supervisor, how) == 0
    rig.until(lambda: not robot.is_commanded and rig.status.code == "exited")


@pytest.mark.parametrize("command_type", [Twist, TwistStamped])
def test_the_watchdog_sends_zero_if_the_supervisor_is_killed(rig, command_type):
    robot, watchdog = Robot(rig, command_type=command_type), rig.start("watchdog")
    rig.until(lambda: rig.node.count_publishers(f"/{rig.namespace}/cmd_vel"))
    supervisor = rig.supervise()
    rig.until(lambda: robot.pose[0] > 2.3 and robot.is_commanded)
    rig.end(supervisor, signal.SIGKILL)
    robot.stands_still()
    assert "silent" in watchdog.log.read_text()
    assert rig.end(watchdog) == 0


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"rate": 4}, "5.0 Hz or more"),
        ({"rate": 0}, "rate must be a finite number above 0"),
        ({"rate": "fast"}, 'not "fast"'),
        ({"command_delay": 0.2}, "uses up the certified latency"),
        ({"pose_source": "gps"}, "one of tf, odom"),
        ({"mission": "absent.yaml"}, "absent.yaml"),
        ({"mission": "''"}, "set either"),
        ({"mission": "''", "controller": __file__}, "not a Proviso controller"),
    ],
)
def test_bad_parameters_are_refused_with_their_cause(rig, parameters, cause):
    supervisor = rig.supervise(**parameters)
    assert rig.exit_status(supervisor) == 2
    assert cause in supervisor.log.read_text()
