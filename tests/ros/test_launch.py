"""Everything that the launch files and presets name exists. They are read, as `launch` is in no package index."""

import ast
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_share_directory
from rcl_interfaces.srv import ListParameters
from rig import CORRIDOR, PROGRAMS, ROOT

SHARE = Path(get_package_share_directory("proviso"))
LAUNCH_FILES = sorted(path.name for path in (ROOT / "launch").glob("*.launch.py"))
ROBOTS = ["burger", "turtlebot4", "waffle"]
# What may be named of other packages, from their own launch files and documentation.
FOREIGN = {
    ("nav2_amcl", "amcl"): set(),
    ("nav2_lifecycle_manager", "lifecycle_manager"): {"autostart", "node_names"},
    ("nav2_map_server", "map_server"): {"yaml_filename"},
    ("ros_gz_bridge", "parameter_bridge"): {"config_file"},
    ("rviz2", "rviz2"): set(),
}


def syntax(name):
    return list(ast.walk(ast.parse((SHARE / "launch" / name).read_text())))


def calls(name, function):
    return [it for it in syntax(name) if isinstance(it, ast.Call) and ast.unparse(it.func) == function]


def served_parameters(rig, program):
    process = rig.start(program, mission=CORRIDOR)
    names = rig.call(f"{program}/list_parameters", ListParameters).result.names
    assert rig.end(process) == 0
    return set(names)


@pytest.mark.parametrize("name", LAUNCH_FILES)
def test_executables_and_parameters_exist(rig, name):
    nodes = calls(name, "Node")
    assert nodes or calls(name, "IncludeLaunchDescription")
    for node in nodes:
        keywords = {keyword.arg: keyword.value for keyword in node.keywords}
        package, executable = keywords["package"].value, keywords["executable"].value
        literals = [it for it in ast.walk(keywords.get("parameters", ast.Pass())) if isinstance(it, ast.Dict)]
        named = {key.value for literal in literals for key in literal.keys}
        if package == "proviso":
            assert os.access(PROGRAMS / executable, os.X_OK)
            assert named <= served_parameters(rig, executable)
        else:
            assert named <= FOREIGN[package, executable] | {"use_sim_time"}


@pytest.mark.parametrize("name", LAUNCH_FILES)
def test_files_and_arguments_exist(name):
    text = (SHARE / "launch" / name).read_text()
    files = re.findall(r'SHARE / f?"([^"]+)"', text)
    assert files
    for file in files:
        assert all((SHARE / re.sub(r"{.*}", robot, file)).exists() for robot in ROBOTS), file
    sources = [name] + [Path(file).name for file in files if file.endswith(".launch.py")]
    declared = {call.args[0].value for source in sources for call in calls(source, "DeclareLaunchArgument")}
    assert set(re.findall(r"""given\[["'](\w+)""", text)) <= declared


def test_presets_and_the_manual_agree_with_the_supervisor(rig):
    served = served_parameters(rig, "supervisor")
    manual = (ROOT / "docs/ros.md").read_text()
    assert not [name for name in served if f"`{name}`" not in manual]
    assert sorted(folder.name for folder in (SHARE / "config/robots").iterdir()) == ROBOTS
    for robot in ROBOTS:
        preset = yaml.safe_load((SHARE / "config/robots" / robot / "supervisor.yaml").read_text())
        assert set(preset["/**"]["ros__parameters"]) <= served


@pytest.mark.parametrize("robot", ROBOTS)
def test_each_preset_mission_is_realizable_and_keeps_its_rules(robot):
    subprocess.run([PROGRAMS / "proviso", "sim", SHARE / "config/robots" / robot / "mission.yaml"], check=True)


def test_rviz_shows_the_topic_that_the_supervisor_publishes(rig):
    displays = yaml.safe_load((SHARE / "config/proviso.rviz").read_text())["Visualization Manager"]["Displays"]
    (topic,) = [it["Topic"]["Value"] for it in displays if it["Class"].endswith("MarkerArray")]
    rig.supervise()
    rig.until(lambda: rig.node.count_publishers(f"/{rig.namespace}/{topic}"), topic)
