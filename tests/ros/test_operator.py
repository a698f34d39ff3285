"""What an operator can send: modes, flags, contexts, new controllers and synthesis goals."""

import os
import signal
import subprocess

import pytest
import yaml
from action_msgs.msg import GoalStatus
from proviso.action import Synthesize
from proviso.msg import Context
from proviso.srv import Load
from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile
from rig import LATCHED, PROGRAMS, VOLATILE, Robot
from std_msgs.msg import Bool, String

LATCHED_ALL = QoSProfile(history=HistoryPolicy.KEEP_ALL, durability=DurabilityPolicy.TRANSIENT_LOCAL)
MODES = ["go_west", "go_east"]
CLASH = ("guarantee:", "guarantee:\n  - G !east")


@pytest.mark.parametrize(("qos", "subscriptions"), [(VOLATILE, 1), (LATCHED_ALL, 2)], ids=["volatile", "latched"])
def test_a_burst_of_modes_is_heard_once_each_and_in_order(rig, qos, subscriptions):
    Robot(rig)
    rig.supervise()
    publisher = rig.met(rig.publisher(String, "mode", qos), subscriptions)
    for change in range(1001):
        publisher.publish(String(data=MODES[change % 2]))
    # A lost message would also hide the next change, and a swapped pair would hide two.
    rig.expect(context_changes=1001)
    for _ in range(3):
        rig.expect()
    assert (rig.status.context_changes, rig.status.mode) == (1001, "go_west")


def test_latched_and_volatile_operators_take_turns(rig):
    rig.mode("go_west")
    rig.supervise()
    rig.expect(mode="go_west")
    volatile = rig.met(rig.publisher(String, "mode", VOLATILE), 1)
    for _ in range(2):
        volatile.publish(String(data="go_east"))
        rig.expect(mode="go_east")
        rig.mode("go_west")
        rig.expect(mode="go_west")
    assert rig.status.context_changes == 5


def test_a_pulse_shorter_than_a_period_reaches_the_rules(rig):
    robot = Robot(rig, pose=(2.5, 1, 0))
    robot.stuck = True
    rig.supervise(rate=5, progress_timeout=1000)
    rig.expect("driving")
    closed = rig.met(rig.publisher(Bool, "flags/closed", VOLATILE), 1)
    closed.publish(Bool(data=True))
    closed.publish(Bool(data=False))
    rig.expect("assumption_broken", flags=[])


def test_an_unknown_name_is_refused_and_changes_nothing(rig):
    robot = Robot(rig)
    rig.supervise()
    robot.moves()
    rig.mode("fly")
    status = rig.expect(refusal='unknown mode "fly"; the modes are go_west, go_east')
    assert status.refusal in status.message
    rig.publisher(Context, "context").publish(Context(mode="go_west", set=["ajar"]))
    rig.expect(refusal='unknown flag "ajar"; the flags are closed', mode="go_east", context_changes=0)
    robot.moves()


def test_a_context_message_is_one_step(rig):
    Robot(rig, pose=(1, 1, 0)).stuck = True
    rule = ("assume:", "assume:\n  - G(go_west -> closed) & G(closed -> go_west)")
    rig.supervise(rule, ("  - G F !closed\n", ""), ("  - F G go_west -> F G west\n", ""), progress_timeout=1000)
    rig.expect("driving")
    rig.publisher(Context, "context", LATCHED).publish(Context(mode="go_west", set=["closed"]))
    assert not rig.expect(mode="go_west", flags=["closed"], context_changes=1).needs_resume
    rig.mode("go_east")
    rig.expect("assumption_broken")


def test_load_swaps_only_if_the_present_state_wins(rig):
    robot = Robot(rig, pose=(4.3, 1, 0))
    rig.mode("go_east")
    rig.flag("closed", False)
    rig.supervise(assume_start_context=False)
    rig.expect("resting")

    def load(path):
        return rig.call("supervisor/load", Load, path=str(path))

    blocked = ("world:", "world:\n  obstacles: [{circle: {center: [4.3, 1], radius: 0.1}}]")
    moved = ("center: [4.3, 1], radius: 0.35", "center: [5.2, 1], radius: 0.35")
    refusals = [
        (rig.mission(moved, blocked, name="blocked.yaml"), "nearest winning point"),
        (rig.mission(("go_east", "go_far"), name="modes.yaml"), "does not know the present mode"),
        (rig.mission(("latency: 0.2", "latency: 0.01"), name="quick.yaml"), "too slow"),
        (rig.mission(CLASH, name="clash.yaml"), "unrealizable"),
        (rig.folder / "absent", "absent"),
    ]
    for path, cause in refusals:
        reply = load(path)
        assert not reply.success and cause in reply.message
    rig.expect("resting", regions=["east"])
    assert robot.pose == [4.3, 1, 0]

    controller, mission = rig.folder / "moved.controller", rig.mission(moved, ("closed", "shut"), name="moved.yaml")
    subprocess.run([PROGRAMS / "proviso", "synth", mission, "-o", controller], check=True)
    mission.unlink()
    rig.expect("resting")
    assert load(controller).success
    rig.expect(message="waiting for flags/shut", mode="go_east")
    rig.flag("shut", False)
    robot.rests_at((5.2, 1))


def test_parameters_can_be_read_but_not_changed(rig):
    rig.supervise(rate=40, raet=1)
    assert rig.call("supervisor/get_parameters", GetParameters, names=["rate"]).values[0].double_value == 40
    slow = Parameter(name="rate", value=ParameterValue(type=ParameterType.PARAMETER_DOUBLE, double_value=1.0))
    assert not rig.call("supervisor/set_parameters", SetParameters, parameters=[slow]).results[0].successful
    assert "unknown parameter raet" in rig.processes[0].log.read_text()


@pytest.fixture
def synthesize(rig):
    rig.start("synthesizer")
    client, feedback = ActionClient(rig.node, Synthesize, "synthesize"), []
    rig.until(client.server_is_ready)

    def send(mission, output=""):
        goal = Synthesize.Goal(mission=str(mission), output=str(output))
        return rig.result(client.send_goal_async(goal, feedback_callback=lambda it: feedback.append(it.feedback)))

    send.feedback = feedback
    yield send
    client.destroy()


def test_the_synthesizer_writes_a_controller_that_runs(rig, synthesize):
    output = rig.folder / "corridor.controller"
    reply = rig.result(synthesize(rig.mission(), output).get_result_async())
    assert (reply.status, reply.result.verdict) == (GoalStatus.STATUS_SUCCEEDED, "realizable")
    assert reply.result.controller == str(output)
    rig.supervise(mission="''", controller=output)
    Robot(rig).moves()


def test_the_synthesizer_explains_and_writes_nothing(rig, synthesize):
    output = rig.folder / "none.controller"
    result = rig.result(synthesize(rig.mission(CLASH), output).get_result_async()).result
    assert (result.verdict, result.controller, output.exists()) == ("unrealizable", "", False)
    assert result.explanation

    reply = rig.result(synthesize(rig.mission(("radius: 0.1", "radios: 0.1"))).get_result_async())
    assert reply.status == GoalStatus.STATUS_ABORTED and "mission.yaml:3" in reply.result.explanation
    reply = rig.result(synthesize(rig.mission(), rig.mission()).get_result_async())
    assert reply.status == GoalStatus.STATUS_ABORTED and "overwrite" in reply.result.explanation


def test_a_synthesis_reports_progress_and_can_be_cancelled(rig, synthesize):
    # Reading a pipe blocks, so the goal cannot finish before it is cancelled, however fast the machine.
    pipe, output = rig.folder / "pipe.yaml", rig.folder / "cancelled.controller"
    subprocess.run(["mkfifo", pipe], check=True)
    running, queued = synthesize(pipe, output), synthesize(rig.mission(), output)
    for goal in (queued, running):
        assert rig.result(goal.cancel_goal_async()).goals_canceling
    assert rig.result(queued.get_result_async()).status == GoalStatus.STATUS_CANCELED
    assert rig.result(running.get_result_async()).status == GoalStatus.STATUS_CANCELED
    assert not output.exists()

    assert rig.result(synthesize(rig.mission()).get_result_async()).result.verdict == "realizable"
    rig.until(lambda: any(0 < it.fraction <= 1 and it.stage for it in synthesize.feedback), "progress")


def test_sections_of_a_parameter_file_are_chosen_as_rclcpp_chooses_them(rig):
    def section(**parameters):
        return {"ros__parameters": parameters}

    sections = {
        "/**": {"supervisor": section(rate=40)},
        "/*/supervisor": section(scan_noise=0.25),
        rig.namespace: {"supervisor": section(require_scan=True)},
        "supervisor": section(scan_timeout=2.0),
        "/*/*/supervisor": section(scan_margin=9.0),
        "/**/watchdog": section(scan_margin=9.0),
    }
    (rig.folder / "parameters.yaml").write_text(yaml.safe_dump(sections, sort_keys=False))
    (rig.folder / "all.yaml").write_text(yaml.safe_dump({"/**": section(rate=20, scan_margin=0.5)}))
    Robot(rig)
    rig.supervise(arguments=["--params-file", rig.folder / "all.yaml", "--params-file", rig.folder / "parameters.yaml"])
    rig.expect("waiting_for_scan")
    names = ["rate", "scan_margin", "scan_noise", "scan_timeout"]
    values = rig.call("supervisor/get_parameters", GetParameters, names=names).values
    assert [it.double_value for it in values] == [40, 0.5, 0.25, 2]


def test_a_synthesis_that_is_killed_does_not_end_control(rig):
    robot, supervisor, pipe = Robot(rig), rig.supervise(), rig.folder / "pipe.yaml"
    subprocess.run(["mkfifo", pipe], check=True)
    robot.moves()
    client = rig.node.create_client(Load, "supervisor/load")
    rig.until(client.service_is_ready)
    reply = client.call_async(Load.Request(path=str(pipe)))
    children = ["pgrep", "-P", str(supervisor.pid)]
    child = rig.until(lambda: subprocess.run(children, capture_output=True).stdout, "the child process")
    os.kill(int(child), signal.SIGKILL)
    assert not rig.result(reply).success and "want of memory" in reply.result().message
    robot.moves()


def test_a_released_robot_is_left_to_others_until_it_is_resumed(rig):
    robot = Robot(rig)
    rig.supervise()
    robot.moves()
    assert rig.call("supervisor/release").success
    for _ in range(10):
        rig.expect("released", needs_resume=True)
    assert not robot.is_commanded
    sent, robot.pose = len(robot.commands), [5.3, 1.0, 3.0]
    for _ in range(5):
        rig.expect("released")
    assert len(robot.commands) == sent
    assert rig.call("supervisor/resume").success
    robot.rests_at((4.3, 1))
