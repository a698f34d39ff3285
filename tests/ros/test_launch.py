"""Everything that the launch files and presets name exists. They are read, as `launch` is in no package index."""

import ast
import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_share_directory
from rcl_interfaces.srv import ListParameters
from rig import CORRIDOR, PROGRAMS, ROOT
from worlds import ORIGIN, RESOLUTION, room

SHARE = Path(get_package_share_directory("proviso"))
LAUNCH_FILES = sorted(path.name for path in (ROOT / "launch").glob("*.launch.py"))
COMMON = runpy.run_path(SHARE / "launch/common.py")
ROBOTS = ["burger", "turtlebot4", "waffle"]
# What may be named of other packages, from their own launch files and documentation.
FOREIGN = {
    ("nav2_amcl", "amcl"): {"global_frame_id", "odom_frame_id", "base_frame_id"},
    ("nav2_lifecycle_manager", "lifecycle_manager"): {"autostart", "node_names"},
    ("nav2_map_server", "map_server"): {"yaml_filename", "frame_id"},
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
            assert f"<exec_depend>{package}</exec_depend>" in (ROOT / "package.xml").read_text()
            assert named <= FOREIGN[package, executable] | {"use_sim_time"}


@pytest.mark.parametrize("name", LAUNCH_FILES)
def test_files_and_arguments_exist(name):
    text = (SHARE / "launch" / name).read_text()
    files = re.findall(r'SHARE / f?"([^"]+)"', text)
    assert files
    for file in files:
        assert all((SHARE / re.sub(r"{.*}", robot, file)).exists() for robot in ROBOTS), file
    sources = [name] + [Path(file).name for file in files if file.endswith(".launch.py")]
    names = [call.args[0] for source in sources for call in calls(source, "DeclareLaunchArgument")]
    declared = {it.value for it in names if isinstance(it, ast.Constant)} | set(COMMON["CONNECTIONS"])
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


def test_topics_and_tf_are_remapped_as_asked():
    def remappings(**given):
        return dict(COMMON["wiring"](COMMON["arguments"](given))["remappings"])

    assert remappings()["/tf_static"] == "tf_static"
    assert remappings(tf="global", odom_topic="base/odom") == {
        "cmd_vel": "cmd_vel",
        "odom": "base/odom",
        "scan": "scan",
    }
    with pytest.raises(ValueError, match="namespaced or global"):
        remappings(tf="local")


def test_amcl_gets_the_missions_map_half_a_pixel_on_and_never_a_turned_one(tmp_path, monkeypatch):
    def served():
        return COMMON["map_for_amcl"](COMMON["map_file"]({"map": "", "mission": "~/mission.yaml"}))

    monkeypatch.setenv("HOME", str(tmp_path))
    room(tmp_path, lambda *_: False)
    description = yaml.safe_load(served().read_text())
    assert description["origin"] == [ORIGIN[0] + RESOLUTION / 2, ORIGIN[1] + RESOLUTION / 2, 0]
    assert description["image"] == str(tmp_path / "room.pgm")
    room(tmp_path, lambda *_: False, yaw=0.3)
    with pytest.raises(ValueError, match="AMCL ignores"):
        served()


@pytest.mark.parametrize(
    ("distribution", "version", "cause"),
    [("kilted", "1.95.0", "does not build for ROS 2 kilted"), ("jazzy", "1.75.0", "is version 1.75.0")],
)
def test_the_build_ends_at_once_if_it_cannot_succeed(tmp_path, distribution, version, cause):
    cargo = tmp_path / ".cargo/bin/cargo"
    cargo.parent.mkdir(parents=True)
    cargo.write_text(f"#!/bin/sh\necho cargo {version}\n")
    cargo.chmod(0o755)
    settings = os.environ | {"HOME": str(tmp_path), "ROS_DISTRO": distribution}
    result = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path], env=settings, capture_output=True, text=True)
    assert result.returncode != 0 and cause in " ".join(result.stderr.split())
