"""Sampled controllers: a vehicle on odom and cmd_vel, and plants in discrete time."""

import math
from pathlib import Path

from rig import VOLATILE, Robot
from std_msgs.msg import Float64MultiArray

BRIDGE = Path(__file__).parents[2] / "config/examples/discrete/bridge.yaml"
VEHICLE = """
format: 1
system:
  model: ode
  state: {x: [0, 4], y: [0, 2], theta: {range: [0, 2 * pi], periodic: true}}
  input: {speed: {values: [0.3]}, turn: {values: [-1, -0.5, 0, 0.5, 1]}}
  dynamics: {x: speed * cos(theta), y: speed * sin(theta), theta: turn}
engine: {kind: grid, cell: [0.04, 0.04, 0.1], period: 0.5}
regions:
  goal: {box: {min: [2.5, 0.4], max: [3.3, 1.6]}}
guarantee: [F goal]
start: {state: [1.5, 1, 0]}
"""
COUNTER = """
format: 1
system:
  model: difference
  state: {x: [0, 10]}
  input: {u: {values: [-1, 0, 1]}}
  dynamics: {x: x + u}
engine: {kind: grid, cell: [0.1]}
regions:
  low: {box: {min: [1], max: [3]}}
  high: {box: {min: [7], max: [9]}}
guarantee: [G F low, G F high]
start: {state: [5.05]}
"""


def test_a_vehicle_that_has_no_input_for_standing_still_is_stopped_and_driven(rig):
    (rig.folder / "vehicle.yaml").write_text(VEHICLE)
    robot, inputs = Robot(rig, pose=(1.5, 1, -0.2)), rig.listen(Float64MultiArray, "input")
    rig.start("supervisor", mission=rig.folder / "vehicle.yaml", pose_source="odom")
    robot.moves()
    assert rig.next(inputs).data[0] == 0.3
    assert rig.call("supervisor/pause").success
    robot.stands_still()
    assert rig.call("supervisor/resume").success
    rig.until(lambda: robot.pose[0] > 2.5)
    assert all(math.isclose(it.linear.x, 0.3) or it.linear.x == 0 for it in robot.commands)


def test_in_discrete_time_each_state_is_one_step(rig):
    (rig.folder / "counter.yaml").write_text(COUNTER)
    rig.start("supervisor", mission=rig.folder / "counter.yaml")
    inputs, states = rig.listen(Float64MultiArray, "input"), rig.publisher(Float64MultiArray, "state", VOLATILE)
    rig.until(lambda: rig.node.count_publishers(f"/{rig.namespace}/input"))
    rig.met(states, 1)
    run = [5.05]
    for _ in range(25):
        states.publish(Float64MultiArray(data=run[-1:]))
        # Inputs are repeated, so those from before this state must be let through first.
        rig.next(rig.statuses, lambda it: list(it.state) == run[-1:])
        rig.expect()
        run.append(run[-1] + rig.next(inputs).data[0])
    assert all(0 < x < 10 for x in run)
    assert min(run[8:]) < 3 and max(run[8:]) > 7


def test_a_discrete_model_gets_its_inputs_and_a_state_that_it_lacks_is_refused(rig):
    rig.start("supervisor", mission=BRIDGE, assume_start_context=True)
    inputs, states = rig.listen(Float64MultiArray, "input"), rig.publisher(Float64MultiArray, "state", VOLATILE)
    rig.until(lambda: rig.node.count_publishers(f"/{rig.namespace}/input"))
    rig.met(states, 1)

    def green_for(state):
        states.publish(Float64MultiArray(data=[float(it) for it in state]))
        rig.next(rig.statuses, lambda it: list(it.state) == state)
        rig.expect()
        return int(rig.next(inputs).data[0])

    # The cars that wait at each end, and those on the bridge that came from it.
    waiting, crossing = [2, 1], [0, 0]
    for _ in range(20):
        green = green_for(waiting + crossing)
        if green and waiting[green - 1]:
            waiting[green - 1] -= 1
            crossing[green - 1] += 1
        else:
            crossing = [max(cars - 1, 0) for cars in crossing]
        assert min(crossing) == 0 and max(crossing) <= 2
        if waiting == [0, 0]:
            break
    assert waiting == [0, 0]

    states.publish(Float64MultiArray(data=[0.0, 0.0, 1.0, 1.0]))
    rig.next(rig.statuses, lambda it: it.code == "outside_winning_region")
    states.publish(Float64MultiArray(data=[0.5, 0.0, 0.0, 0.0]))
    rig.next(rig.statuses, lambda it: it.code == "invalid_state")
