"""What the launch files share. Nothing here needs `launch`."""

import atexit
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

# How the nodes meet a robot: each argument's default and description.
CONNECTIONS = {
    "namespace": ("", "The namespace of all nodes."),
    "tf": ("namespaced", "namespaced: /tf moves into the namespace, as in Nav2. global: it stays, as on a TurtleBot3."),
    "cmd_vel_topic": ("cmd_vel", "Where the base takes its commands."),
    "odom_topic": ("odom", "Where the base publishes its odometry."),
    "scan_topic": ("scan", "Where the scanner publishes."),
    "map_frame": ("map", "The frame of the mission's coordinates."),
    "odom_frame": ("odom", "The odometry's frame."),
    "base_frame": ("base_link", "The robot's frame."),
}


def arguments(configurations: Mapping[str, str]) -> dict[str, str]:
    """The launch arguments, with the defaults of those that an included file has yet to declare."""
    return {name: default for name, (default, _) in CONNECTIONS.items()} | dict(configurations)


def wiring(given: Mapping[str, str]) -> dict[str, Any]:
    """The `namespace` and `remappings` of every node."""
    if given["tf"] not in ("namespaced", "global"):
        raise ValueError(f"tf must be namespaced or global, not {given['tf']}")
    remappings = [(topic, given[f"{topic}_topic"]) for topic in ("cmd_vel", "odom", "scan")]
    if given["tf"] == "namespaced":
        remappings += [("/tf", "tf"), ("/tf_static", "tf_static")]
    return {"namespace": given["namespace"], "remappings": remappings}


def existing(path: str | Path) -> Path:
    """The absolute path of a file, with `~` written out."""
    return Path(path).expanduser().resolve(strict=True)


def temporary_folder() -> Path:
    """It lasts until the launch ends."""
    folder = Path(tempfile.mkdtemp(prefix="proviso-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def map_file(given: Mapping[str, str]) -> Path:
    """The map to localise on: by default the mission's own, so that the two frames agree."""
    if given["map"]:
        return existing(given["map"])
    if given["mission"]:
        mission = existing(given["mission"])
        world = yaml.load(mission.read_bytes(), yaml.BaseLoader).get("world") or {}
        if "map" in world:
            return existing(mission.parent / Path(world["map"]).expanduser())
    raise ValueError("AMCL needs a map: give map:=FILE, a mission that names one, or localization:=false")


def map_for_amcl(path: Path) -> Path:
    """AMCL centres each cell on its pixel's corner, so it gets a copy whose origin is half a pixel farther on."""
    description = yaml.safe_load(path.read_bytes())
    x, y, yaw = map(float, description["origin"])
    if yaw != 0:
        raise ValueError(
            f"{path} has an origin with a yaw of {yaw}, which AMCL ignores and the mission obeys: "
            "set it to 0, or use another localiser with localization:=false"
        )
    half = float(description["resolution"]) / 2
    description["origin"] = [x + half, y + half, 0.0]
    description["image"] = str(existing(path.parent / Path(str(description["image"])).expanduser()))
    copy = temporary_folder() / "map.yaml"
    copy.write_text(yaml.safe_dump(description))
    return copy
