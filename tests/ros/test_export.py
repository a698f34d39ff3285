"""The exported world's geometry and topics."""

import math
import random
from xml.etree import ElementTree

import yaml
from worlds import ORIGIN, RESOLUTION, SCANNER, export, room, run_export


def numbers(element, path):
    return [float(x) for x in element.findtext(path).split()]


def test_the_walls_cover_exactly_the_blocked_pixels(tmp_path):
    chance, yaw = random.Random(1), 0.3
    blocked = {(column, row) for column in range(10) for row in range(12) if chance.random() < 0.6}
    walls = ElementTree.parse(export(room(tmp_path, lambda *pixel: pixel in blocked, yaw)))
    boxes = [
        (numbers(it, "pose"), numbers(it, ".//size")) for it in walls.findall(".//model[@name='walls']//collision")
    ]

    def turned(x, y, angle):
        return x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle)

    def covers(pose, size, x, y):
        dx, dy = turned(ORIGIN[0] + x - pose[0], ORIGIN[1] + y - pose[1], -pose[5])
        return abs(dx) < size[0] / 2 and abs(dy) < size[1] / 2

    for column in range(-1, 85):
        for row in range(-1, 65):
            is_wall = (column, row) in blocked or column in (-1, 84) or row in (-1, 64)
            for inset in (0.02, 0.98):
                point = turned((column + inset) * RESOLUTION, (row + inset) * RESOLUTION, yaw)
                assert sum(covers(*box, *point) for box in boxes) == is_wall


def test_the_world_downloads_nothing_and_the_bridge_meets_its_topics(rig):
    path = export(rig.mission(*SCANNER))
    world = ElementTree.parse(path)
    assert not world.findall(".//uri") and not world.findall(".//include")
    models = [model.get("name") for model in world.iter("model")]
    assert models == ["ground", "walls", "region_west", "region_east", "region_porch", "region_door", "robot"]
    assert not world.findall(".//model[@name='region_door']//collision")
    assert numbers(world, ".//model[@name='robot']/pose") == [1.5, 1, 0, 0, 0, 0]
    topics = {it.text for it in world.iter() if it.tag.endswith("topic")} | {"/clock"}
    bridge = yaml.safe_load(path.with_name("bridge.yaml").read_text())
    assert {entry["gz_topic_name"] for entry in bridge} <= topics
    directions = {entry["ros_topic_name"]: entry["direction"] for entry in bridge}
    assert directions == dict.fromkeys(["/clock", "odom", "/tf", "scan"], "GZ_TO_ROS") | {"cmd_vel": "ROS_TO_GZ"}


def test_a_mission_without_a_start_is_refused_and_nothing_is_written(rig):
    result = run_export(rig.mission(("start:", "# start:")), rig.folder / "world")
    assert result.returncode == 2 and b"`start`" in result.stderr
    assert not (rig.folder / "world").exists()
