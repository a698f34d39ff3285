"""Runs a mission on a real robot, beside Nav2's map server and AMCL. Start the robot's drivers first."""

from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("proviso"))


def map_file(given: dict[str, str]) -> Path:
    """The map to localise on: by default the mission's own, so that the two frames agree."""
    if given["map"]:
        return Path(given["map"]).resolve(strict=True)
    if given["mission"]:
        mission = Path(given["mission"])
        world = yaml.safe_load(mission.read_bytes()).get("world") or {}
        if "map" in world:
            return (mission.parent / Path(world["map"]).expanduser()).resolve(strict=True)
    raise RuntimeError("AMCL needs a map: give map:=FILE, a mission that names one, or localization:=false")


def localization(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    if given["localization"] == "false":
        return []
    use_sim_time = given.get("use_sim_time", "false").lower() == "true"
    common = {"namespace": given["namespace"], "remappings": [("/tf", "tf"), ("/tf_static", "tf_static")]}
    return [
        Node(
            package="nav2_map_server",
            executable="map_server",
            name="map_server",
            parameters=[{"yaml_filename": str(map_file(given)), "use_sim_time": use_sim_time}],
            **common,
        ),
        Node(
            package="nav2_amcl",
            executable="amcl",
            name="amcl",
            parameters=[SHARE / "config/amcl.yaml", {"use_sim_time": use_sim_time}],
            **common,
        ),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            name="lifecycle_manager_localization",
            parameters=[{"autostart": True, "node_names": ["map_server", "amcl"], "use_sim_time": use_sim_time}],
            **common,
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("mission", default_value="", description="A mission, to synthesise at start-up."),
            DeclareLaunchArgument("map", default_value="", description="A Nav2 map; by default the mission's."),
            DeclareLaunchArgument("namespace", default_value="", description="The namespace of all nodes."),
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
