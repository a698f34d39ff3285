"""Runs the two robots of a fleet file, each in the namespace of its name. No node is shared."""

from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, OpaqueFunction

from launch import Action, LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("proviso"))
BOOLEAN = ["true", "false", "True", "False"]


def robots(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    fleet = Path(given["fleet"]).expanduser().resolve(strict=True)
    # The base loader keeps a name such as `no` a string.
    names = list(yaml.load(fleet.read_bytes(), yaml.BaseLoader)["robots"])
    if given["only"] not in ["", *names]:
        raise ValueError(f"{fleet} has no robot {given['only']}; it has {', '.join(names)}")
    simulate = given["simulate"].lower() == "true"
    included = SHARE / "launch/sim.launch.py" if simulate else SHARE / "launch/supervisor.launch.py"
    actions: list[Action] = []
    for name in [given["only"]] if given["only"] else names:
        controller = str(Path(given["controllers"], f"{name}.ctl")) if given["controllers"] else ""
        arguments = {"namespace": name, "mission": str(fleet), "controller": controller}
        actions.append(GroupAction([IncludeLaunchDescription(str(included), launch_arguments=arguments.items())]))
    return actions


def generate_launch_description() -> LaunchDescription:
    example = str(SHARE / "config/fleet/crossing.yaml")
    return LaunchDescription(
        [
            DeclareLaunchArgument("fleet", default_value=example, description="A fleet file."),
            DeclareLaunchArgument("controllers", default_value="", description="The folder from `proviso synth -o`."),
            DeclareLaunchArgument("only", default_value="", description="The one robot to start on this computer."),
            DeclareLaunchArgument("simulate", default_value="true", choices=BOOLEAN, description="False on robots."),
            OpaqueFunction(function=robots),
        ]
    )
