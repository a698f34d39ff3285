"""The supervisor at work, with the bases and clocks that users have."""

import math
import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped
from proviso.msg import Context, State
from rig import EAST, VOLATILE, WEST, Robot, stamp, transform
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Float64MultiArray
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

DIFF_DRIVE = "model: diff_drive, radius: 0.1, max_speed: 0.5, max_turn_rate: 2.5"


def test_it_waits_for_a_mode_then_drives_and_turns_round_when_the_mode_changes(rig):
    robot = Robot(rig)
    rig.supervise(assume_start_context=False)
    assert rig.expect("waiting_for_context").message == "waiting for a mode (go_west, go_east) and flags/closed"
    rig.flag("closed", False)
    rig.expect(message="waiting for a mode (go_west, go_east)")
    robot.stands_still()
    assert robot.pose == [1.5, 1, 0]

    rig.mode("go_east")
    rig.until(lambda: robot.pose[0] > 2.0)
    rig.mode("go_west")
    robot.rests_at(WEST)
    assert max(x for x, _, _ in robot.trail) < 3.5
    assert rig.status.regions == ["west"]

    rig.mode("go_east")
    robot.rests_at(EAST)
    assert all(0.1 < x < 5.9 and 0.1 < y < 1.9 for x, y, _ in robot.trail)
    assert all(0 <= it.linear.x <= 0.5 and abs(it.angular.z) <= 2.5 for it in robot.commands)


def test_it_stays_clear_of_a_closed_door_until_that_opens(rig):
    robot = Robot(rig)
    rig.flag("closed", True)
    rig.mode("go_east")
    rig.supervise(assume_start_context=False)
    rig.until(lambda: rig.status and rig.status.code in ("resting", "waiting_for_world"))
    robot.stands_still()
    assert max(x for x, _, _ in robot.trail) < 2.85
    rig.flag("closed", False)
    rig.until(lambda: robot.pose[0] > 3.2)


def test_the_pose_is_odometry_corrected_by_tf(rig):
    robot = Robot(rig, pose=(1.5, 1, math.pi))
    # The odom frame is at (2, -1) on the map, turned a quarter to the left.
    robot.report = lambda pose: (pose[1] + 1, 2 - pose[0], pose[2] - math.pi / 2)
    rig.mode("go_west")
    rig.supervise(pose_source="tf")
    assert "from map to odom" in rig.expect("waiting_for_transform", mode="go_west").message
    tf = rig.publisher(TFMessage, "tf", VOLATILE)
    robot.hooks.append(lambda: tf.publish(transform("map", "odom", (2, -1, math.pi / 2), time.time() + 1)))
    robot.rests_at(WEST)
    assert rig.status.state[:2] == pytest.approx(robot.pose[:2], abs=0.01)


def test_an_omni_robot_is_commanded_in_its_own_frame(rig):
    robot = Robot(rig, pose=(1.5, 1, 2.0))
    rig.supervise(
        (DIFF_DRIVE, "model: omni, radius: 0.1, max_speed: 0.5"),
        ("[1.5, 1, 0], mode: go_east", "[1.5, 1], mode: go_west"),
    )
    robot.rests_at(WEST)
    assert robot.pose[2] == 2.0


@pytest.mark.parametrize("command_type", [Twist, TwistStamped])
def test_the_type_of_cmd_vel_follows_a_base_that_comes_late(rig, command_type):
    robot = Robot(rig, command_type=None)
    rig.supervise()
    assert "nothing subscribes to cmd_vel" in rig.expect("no_subscriber").message
    robot.obey(command_type)
    robot.moves()


def test_a_forced_type_that_nobody_hears_is_named(rig):
    robot = Robot(rig, command_type=TwistStamped)
    rig.supervise(cmd_vel_type="twist")
    assert "cmd_vel_type" in rig.expect("no_subscriber").message
    assert not robot.commands


def test_simulated_time_drives_the_loop_and_stamps_the_commands(rig):
    robot, began = Robot(rig, command_type=TwistStamped), time.monotonic()
    robot.clock = lambda: 100 + time.monotonic() - began
    rig.supervise(use_sim_time=True)
    assert "/clock" in rig.expect("waiting_for_clock").message
    clock = rig.publisher(Clock, "/clock", VOLATILE)
    robot.hooks.append(lambda: clock.publish(Clock(clock=stamp(robot.clock()))))
    robot.moves()
    assert 100 <= robot.commands[-1].header.stamp.sec <= robot.clock()


def test_stamps_from_another_epoch_name_use_sim_time(rig):
    robot = Robot(rig)
    robot.clock = lambda: 12.5
    rig.supervise()
    assert "use_sim_time" in rig.expect("clock_mismatch").message
    robot.stands_still()


def test_outputs_diagnostics_and_markers_follow_the_run(rig):
    Robot(rig)
    lamp = rig.listen(Bool, "outputs/lamp")
    outputs = rig.listen(Context, "outputs")
    diagnostics = rig.listen(DiagnosticArray, "/diagnostics")
    markers = rig.listen(MarkerArray, "supervisor/markers")
    rules = "guarantee:\n  - F G go_east -> F G lamp\n  - F G go_west -> F G !lamp"
    rig.supervise(("flags: [closed]}", "flags: [closed], outputs: [lamp]}"), ("guarantee:", rules))
    rig.next(lamp, lambda it: it.data)
    line = rig.next(diagnostics, lambda it: it.status[0].message == "driving in mode go_east").status[0]
    assert (line.name, line.level, line.values[0].value) == (f"/{rig.namespace}/supervisor", b"\0", "driving")
    picture = rig.next(markers, lambda it: {"regions", "funnel", "way"} <= {one.ns for one in it.markers}).markers
    assert {one.text for one in picture if one.ns == "names"} == {"west", "east", "porch", "door"}
    assert {one.header.frame_id for one in picture} == {"map"}
    rig.mode("go_west")
    rig.next(lamp, lambda it: not it.data)
    rig.next(outputs, lambda it: (it.set, it.clear) == ([], ["lamp"]))


CART = """
format: 1
system:
  model: affine
  state: {x: [0, 4], v: [-1.5, 1.5]}
  input: {force: [-2, 2]}
  A: [[0, 1], [0, 0]]
  B: [[0], [1]]
  g: [0, 0.25]
uncertainty: {latency: 0.1}
regions:
  goal: {box: {min: [2.5], max: [3.5]}}
guarantee: [F G goal]
start: {state: [2, 0]}
"""


def test_a_model_that_is_not_a_robot_uses_state_and_input(rig):
    (rig.folder / "cart.yaml").write_text(CART)
    rig.start("supervisor", mission=rig.folder / "cart.yaml")
    assert "(x v)" in rig.expect("waiting_for_state").message
    state, inputs = rig.publisher(Float64MultiArray, "state", VOLATILE), rig.listen(Float64MultiArray, "input")
    timer = rig.node.create_timer(0.02, lambda: state.publish(Float64MultiArray(data=[2.0])))
    assert (rig.expect("invalid_state").value, rig.status.limit) == (1, 2)
    timer.cancel()

    simulator = rig.start("simulator", mission=rig.folder / "cart.yaml")
    assert 2.5 < rig.expect(regions=["goal"]).state[0] < 3.5
    rig.end(simulator)
    rig.expect("stale_state")
    # With no state, the best input is the one that cancels the steady force.
    rig.next(inputs, lambda it: list(it.data) == pytest.approx([-0.25]))


def test_a_states_age_counts_from_its_stamp_or_from_before_its_arrival(rig):
    (rig.folder / "cart.yaml").write_text(CART)
    rig.start("supervisor", mission=rig.folder / "cart.yaml", state_delay=0.3)
    rig.listen(Float64MultiArray, "input")
    plain, stamped = (
        rig.publisher(Float64MultiArray, "state", VOLATILE),
        rig.publisher(State, "stamped_state", VOLATILE),
    )
    send = [lambda: plain.publish(Float64MultiArray(data=[2.0, 0.0]))]
    rig.node.create_timer(0.02, lambda: send[0]())
    assert rig.expect("stale_state").value > 0.29
    send[0] = lambda: stamped.publish(State(stamp=stamp(time.time()), data=[2.0, 0.0]))
    rig.expect("driving")
    send[0] = lambda: stamped.publish(State(stamp=stamp(time.time() - 0.15), data=[2.0, 0.0]))
    rig.next(rig.statuses, lambda it: it.code == "stale_state" and 0.15 <= it.value < 0.29)


def test_the_simulator_plays_robot_and_scenario(rig):
    scenario = rig.folder / "scenario.yaml"
    scenario.write_text("duration: 60\nevents:\n  - {when: porch, mode: go_west}\n  - {when: west, set: [closed]}\n")
    simulator = rig.start("simulator", mission=rig.mission(), scenario=scenario)
    rig.supervise(assume_start_context=False, pose_source="tf")
    status = rig.expect("resting", mode="go_west", flags=["closed"], context_changes=3)
    assert math.dist(status.state[:2], WEST) < 0.35
    assert rig.end(simulator) == 0
    assert "contact" not in simulator.log.read_text()
