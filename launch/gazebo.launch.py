"""Exports a mission's world, and runs the mission in Gazebo Harmonic through ros_gz."""

import shlex
import subprocess
import sys
from pathlib import Path

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("proviso"))
sys.path.insert(0, str(SHARE / "launch"))

import common  # noqa: E402


def gazebo(context: LaunchContext) -> list[Action]:
    given = common.arguments(context.launch_configurations)
    folder = common.temporary_folder()
    proviso = Path(get_package_prefix("proviso")) / "lib/proviso/proviso"
    subprocess.run([proviso, "export", "gazebo", "-o", folder, "--", given["mission"]], check=True)

    server_only = ["-s"] if given["headless"] == "true" else []
    # ros_gz_sim hands these to a shell.
    gz_args = shlex.join(["-r", *server_only, str(folder / "world.sdf")])
    simulation = IncludeLaunchDescription(
        str(Path(get_package_share_directory("ros_gz_sim"), "launch", "gz_sim.launch.py")),
        launch_arguments=[("gz_args", gz_args), ("on_exit_shutdown", "true")],
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        parameters=[{"config_file": str(folder / "bridge.yaml")}],
        **common.wiring(given),
    )
    return [simulation, bridge]


def generate_launch_description() -> LaunchDescription:
    example = str(SHARE / "config/robots/burger/mission.yaml")
    return LaunchDescription(
        [
            DeclareLaunchArgument("mission", default_value=example, description="A robot's mission with a start."),
            DeclareLaunchArgument("headless", default_value="false", choices=["true", "false"]),
            DeclareLaunchArgument("assume_start_context", default_value="true"),
            DeclareLaunchArgument("use_sim_time", default_value="true"),
            OpaqueFunction(function=gazebo),
            IncludeLaunchDescription(str(SHARE / "launch/supervisor.launch.py")),
        ]
    )
