"""Runs a mission against the built-in simulator."""

import sys
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("proviso"))
sys.path.insert(0, str(SHARE / "launch"))

import common  # noqa: E402


def simulator(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    node = Node(
        package="proviso",
        executable="simulator",
        parameters=[
            {
                "controller": given["controller"],
                "mission": "" if given["controller"] else given["mission"],
                "scenario": given["scenario"],
                "cmd_vel_type": given["cmd_vel_type"],
                "use_sim_time": given["use_sim_time"].lower() == "true",
            }
        ],
        on_exit=Shutdown(),
        **common.wiring(given),
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    example = str(SHARE / "config/robots/burger/mission.yaml")
    return LaunchDescription(
        [
            DeclareLaunchArgument("mission", default_value=example, description="A mission with a start."),
            DeclareLaunchArgument("scenario", default_value="", description="Events for the simulator to play."),
            DeclareLaunchArgument("assume_start_context", default_value="true"),
            IncludeLaunchDescription(str(SHARE / "launch/supervisor.launch.py")),
            OpaqueFunction(function=simulator),
        ]
    )
