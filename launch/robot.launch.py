"""Runs a mission on a real robot, beside Nav2's map server and AMCL. Start the robot's drivers first."""

import sys
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("proviso"))
sys.path.insert(0, str(SHARE / "launch"))

import common  # noqa: E402


def localization(context: LaunchContext) -> list[Action]:
    given = common.arguments(context.launch_configurations)
    if given["localization"] == "false":
        return []
    use_sim_time = given.get("use_sim_time", "false").lower() == "true"
    wiring, served = common.wiring(given), str(common.map_for_amcl(common.map_file(given)))
    files = [common.existing(given["amcl_params_file"])] if given["amcl_params_file"] else []
    return [
        Node(
            package="nav2_map_server",
            executable="map_server",
            name="map_server",
            parameters=[{"yaml_filename": served, "frame_id": given["map_frame"], "use_sim_time": use_sim_time}],
            **wiring,
        ),
        Node(
            package="nav2_amcl",
            executable="amcl",
            name="amcl",
            parameters=[
                SHARE / "config/amcl.yaml",
                {
                    "global_frame_id": given["map_frame"],
                    "odom_frame_id": given["odom_frame"],
                    "base_frame_id": given["base_frame"],
                    "use_sim_time": use_sim_time,
                },
                *files,
            ],
            **wiring,
        ),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            name="lifecycle_manager_localization",
            parameters=[{"autostart": True, "node_names": ["map_server", "amcl"], "use_sim_time": use_sim_time}],
            **wiring,
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("mission", default_value="", description="A mission, to synthesise at start-up."),
            DeclareLaunchArgument("map", default_value="", description="A Nav2 map; by default the mission's."),
            DeclareLaunchArgument("amcl_params_file", default_value="", description="More parameters for AMCL."),
            DeclareLaunchArgument(
                "localization",
                default_value="true",
                choices=["true", "false"],
                description="Whether to start the map server and AMCL.",
            ),
            OpaqueFunction(function=localization),
            IncludeLaunchDescription(str(SHARE / "launch/supervisor.launch.py")),
        ]
    )
