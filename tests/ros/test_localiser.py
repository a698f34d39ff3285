"""The supervisor beside the particle filter, scanner and clock of amcl_robot.py, on simulated time."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from rig import PROGRAMS, ROOT

HERE = Path(__file__).parent
BURGER = ROOT / "config/robots/burger/mission.yaml"
SCANNED_DOOR = HERE / "scanned_door.yaml"


def drive(*options):
    command = [sys.executable, HERE / "amcl_robot.py", "--lockstep", *map(str, options)]
    run = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=600).stdout)
    print(run)
    return run


def stops(run):
    """The codes with which it was held, once it had all of its inputs."""
    usual = ("driving", "resting", "no_subscriber", "waiting_for_")
    return {code for code in run["episodes_and_seconds"] if not code.startswith(usual)}


def test_an_empty_door_is_never_read_as_shut_and_lost_odometry_stops_nothing():
    run = drive("--mission", SCANNED_DOOR, "--perfect-localiser", "--loss", 0.03, "--trips", 2)
    assert (run["trips"], run["flags_raised"], stops(run)) == (2, 0, set())
    assert "scan" not in run["warning"]


@pytest.mark.parametrize(("offset", "delay", "word"), [(-0.06, 0.01, "behind"), (0.2, 0.2, "ahead")])
def test_a_clock_that_is_off_is_named(offset, delay, word):
    run = drive(
        "--mission", SCANNED_DOOR, "--perfect-localiser", "--clock-offset", offset, "--delay", delay, "--seconds", 6
    )
    assert word in run["warning"] and "chrony" in run["warning"]


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    """A run with AMCL's stock parameters, of a mission that declares 3 cm."""
    records = tmp_path_factory.mktemp("stock") / "records"
    return drive("--mission", SCANNED_DOOR, "--stock-amcl", "--seconds", 45, "--record", records), records


def test_a_localiser_that_is_worse_than_declared_is_reported(stock):
    run, _ = stock
    assert run["pose_error"][0][2] > 0.06 and "the scan shows a" in run["warning"]


def write_bag(records, folder, compression):
    if "PROVISO_PYTHON" not in os.environ:
        pytest.skip("needs the Python of scripts/test")
    bag = folder / "drive_0.mcap"
    subprocess.run([os.environ["PROVISO_PYTHON"], HERE / "write_bag.py", records, bag, compression], check=True)
    return bag


def calibrate(*arguments):
    return subprocess.run([PROGRAMS / "proviso", "calibrate", *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(("compression", "options"), [("ZSTD", ["--mission", SCANNED_DOOR]), ("LZ4", [])])
def test_calibration_contains_the_true_errors_and_at_most_twice_them(stock, tmp_path, compression, options):
    run, records = stock
    write_bag(records, tmp_path, compression)
    result = calibrate(tmp_path, *options)
    print(result.stdout)
    bounds = yaml.safe_load(result.stdout)["uncertainty"]
    # Odometry comes every 0.05 s and 0.01 s late, and a command acts after 0.01 s.
    truth = {"position": run["pose_error"][0][2], "heading": run["pose_error"][1][2], "latency": 0.07}
    for key, worst in truth.items():
        assert worst <= bounds[key] <= 2 * worst, key
    # The driver truncates speeds to 0.01 m/s, and the wheels have no lag but their acceleration.
    assert 0.005 < bounds["velocity"] + 0.2 * bounds["slip"] < 0.03 and bounds["lag"] < 0.1

    mission = yaml.safe_load(BURGER.read_text()) | {"uncertainty": bounds}
    (tmp_path / "mission.yaml").write_text(yaml.safe_dump(mission))
    subprocess.run([PROGRAMS / "proviso", "check", tmp_path / "mission.yaml"], check=True)


def test_calibration_says_what_it_could_not_read_or_measure(stock, tmp_path):
    bag = write_bag(stock[1], tmp_path, "NONE")
    answer = json.loads(calibrate(bag, "--map-frame", "earth", "--json").stdout)
    assert set(answer["unmeasured"]) == {"position", "heading"} and "latency" in answer["uncertainty"]
    assert '["/odom"]' in calibrate(bag, "--odom", "wheels").stderr

    whole = bag.read_bytes()
    bag.write_bytes(whole[: len(whole) // 2])
    result = calibrate(bag)
    assert result.returncode == 0 and "only the first part" in result.stderr
    for name, contents, cause in [
        ("a.mcap", b"", "cannot read"),
        ("b.mcap", whole[:99], "cannot read"),
        ("c.db3", b"", "convert"),
    ]:
        (tmp_path / name).write_bytes(contents)
        result = calibrate(tmp_path / name)
        assert result.returncode == 2 and cause in result.stderr


def test_the_burger_passes_a_narrow_door_with_the_errors_that_its_preset_declares(tmp_path):
    mission = yaml.safe_load(BURGER.read_text())
    jambs = [{"box": {"min": [-0.1, low], "max": [0.1, high]}} for low, high in [(-1.5, -0.35), (0.35, 1.5)]]
    mission["world"]["obstacles"] = jambs
    (tmp_path / "door.yaml").write_text(yaml.safe_dump(mission))
    run = drive("--mission", tmp_path / "door.yaml", "--spread", 0.2, "--trips", 2)
    assert (run["trips"], run["rests_outside_goal"], stops(run), run["warning"]) == (2, 0, set(), "")
    assert run["least_clearance"] > 0
    (_, _, position), (_, _, heading) = run["pose_error"]
    assert 0.01 < position <= mission["uncertainty"]["position"] and heading <= mission["uncertainty"]["heading"]
