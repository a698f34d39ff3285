"""Starts the supervisor, its watchdog and the synthesizer. The other launch files include this one."""

import sys
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("proviso"))
sys.path.insert(0, str(SHARE / "launch"))

import common  # noqa: E402

BOOLEAN = ["true", "false", "True", "False"]
BAD_INPUT = 2


def end_on_bad_input(event: ProcessExited, _context: LaunchContext) -> list[Action]:
    """After any other exit the watchdog must live on, to stop the base."""
    return [Shutdown(reason="the supervisor could not start")] if event.returncode == BAD_INPUT else []


def nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    use_sim_time = given["use_sim_time"].lower() == "true"
    wiring = common.wiring(given)
    files = [SHARE / f"config/robots/{given['robot']}/supervisor.yaml"] if given["robot"] else []
    if given["params_file"]:
        files.append(common.existing(given["params_file"]))
    actions = [
        Node(
            package="proviso",
            executable="supervisor",
            parameters=[
                {
                    "controller": given["controller"],
                    "mission": "" if given["controller"] else given["mission"],
                    "assume_start_context": given["assume_start_context"].lower() == "true",
                    "cmd_vel_type": given["cmd_vel_type"],
                    "map_frame": given["map_frame"],
                    "base_frame": given["base_frame"],
                    "use_sim_time": use_sim_time,
                },
                *files,
            ],
            on_exit=end_on_bad_input,
            **wiring,
        ),
        Node(
            package="proviso",
            executable="watchdog",
            parameters=[
                {"cmd_vel_type": given["cmd_vel_type"], "base_frame": given["base_frame"], "use_sim_time": use_sim_time}
            ],
            **wiring,
        ),
        Node(package="proviso", executable="synthesizer", **wiring),
    ]
    if given["rviz"].lower() == "true":
        arguments = ["-d", str(SHARE / "config/proviso.rviz"), "-f", given["map_frame"]]
        parameters = [{"use_sim_time": use_sim_time}]
        actions.append(Node(package="rviz2", executable="rviz2", arguments=arguments, parameters=parameters, **wiring))
    return actions


def generate_launch_description() -> LaunchDescription:
    robots = ["", *sorted(folder.name for folder in (SHARE / "config/robots").iterdir())]
    return LaunchDescription(
        [
            DeclareLaunchArgument("mission", default_value="", description="A mission, to synthesise at start-up."),
            DeclareLaunchArgument("controller", default_value="", description="A controller, to run instead."),
            DeclareLaunchArgument("robot", default_value="", choices=robots, description="A real robot's preset."),
            DeclareLaunchArgument("params_file", default_value="", description="More supervisor parameters."),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in common.CONNECTIONS.items()
            ),
            DeclareLaunchArgument("cmd_vel_type", default_value="auto", choices=["auto", "twist", "twist_stamped"]),
            DeclareLaunchArgument("assume_start_context", default_value="false", choices=BOOLEAN),
            DeclareLaunchArgument("use_sim_time", default_value="false", choices=BOOLEAN),
            DeclareLaunchArgument("rviz", default_value="false", choices=BOOLEAN),
            OpaqueFunction(function=nodes),
        ]
    )
