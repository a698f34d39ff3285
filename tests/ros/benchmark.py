"""Measures the supervisor over real DDS, and prints the table of docs/ros.md. It takes about four minutes.

Usage: scripts/with-ros scripts/isolated python3 tests/ros/benchmark.py
"""

import os
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import rclpy
from geometry_msgs.msg import Twist
from rig import VOLATILE, Rig, Robot, transform
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

MODES = [String(data="go_west"), String(data="go_east")]
Row = tuple[str, str, str]


class Bench:
    """A supervisor at 50 Hz, with odometry at 50 Hz and map to odom at 10 Hz. The robot is held in place."""

    def __init__(self, rig: Rig) -> None:
        self.rig, self.robot, self.changes = rig, Robot(rig), 0
        self.robot.stuck = True
        tf = rig.publisher(TFMessage, "tf", VOLATILE)
        rig.node.create_timer(0.1, lambda: tf.publish(transform("map", "odom", (0, 0, 0), time.time())))
        self.process = rig.supervise(pose_source="tf", progress_timeout=1e6)
        self.mode = rig.met(rig.publisher(String, "mode", VOLATILE), 1)
        rig.expect("driving")

    def change_mode(self) -> None:
        self.mode.publish(MODES[self.changes % 2])
        self.changes += 1

    def wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self.rig.executor.spin_once(timeout_sec=left)

    def cpu_seconds(self) -> float:
        return (
            sum(int(it.read_text().split()[0]) for it in Path(f"/proc/{self.process.pid}/task").glob("*/schedstat"))
            / 1e9
        )

    def resident_mib(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20

    def lost(self) -> int:
        self.wait(2)
        return self.changes - self.rig.expect().context_changes


def reaction(bench: Bench) -> Row:
    """The robot faces east, so it drives ahead in one mode, and turns on the spot in the other."""
    arrivals: list[tuple[float, Twist]] = []
    bench.rig.node.create_subscription(Twist, "cmd_vel", lambda it: arrivals.append((time.perf_counter(), it)), 10)
    chance, delays = random.Random(0), []
    for _ in range(1000):
        bench.wait(0.01 + chance.uniform(0, 0.02))
        arrivals.clear()
        sent, turns = time.perf_counter(), bench.changes % 2 == 0
        bench.change_mode()

        def answers(turns: bool = turns) -> list[float]:
            return [at for at, it in arrivals if it != Twist() and (abs(it.angular.z) > 1.5) == turns]

        delays.append(1000 * (bench.rig.until(answers)[0] - sent))
    p99 = statistics.quantiles(delays, n=100)[98]
    return (
        "Mode message to changed command, 1,000 times",
        "22 ms at p99",
        f"{p99:.1f} ms; median {statistics.median(delays):.1f} ms",
    )


def processor(bench: Bench) -> Row:
    began, used = time.monotonic(), bench.cpu_seconds()
    bench.wait(20)
    share = (bench.cpu_seconds() - used) / (time.monotonic() - began)
    return "CPU while driving, all threads, over 20 s", "under 3% of a core", f"{share:.1%}"


def stream(bench: Bench) -> Row:
    began = time.monotonic()
    while bench.changes < 10_000:
        bench.change_mode()
        bench.wait(began + bench.changes / 1000 - time.monotonic())
    rate = bench.changes / (time.monotonic() - began)
    return "10,000 mode changes, 1,000 a second", "none lost", f"{bench.lost()} lost at {rate:,.0f} a second"


def memory(bench: Bench) -> Row:
    def send(count: int) -> float:
        for _ in range(count // 500):
            for _ in range(500):
                bench.change_mode()
            # At most two batches are in flight, so that DDS's buffers are not what is measured.
            while (bench.rig.status.context_changes or 0) < bench.changes - 500:
                bench.rig.executor.spin_once(timeout_sec=0.01)
            bench.rig.statuses[:-1] = []
        return bench.resident_mib()

    before, after = send(20_000), send(1_000_000)
    return (
        "Resident memory over a million mode changes",
        "flat",
        f"{before:.1f} to {after:.1f} MiB; {bench.lost()} lost",
    )


def main() -> None:
    rclpy.init()
    print("| Measure | Target | Measured |\n|---|---|---|")
    measures: list[Callable[[Bench], Row]] = [reaction, processor, stream, memory]
    for measure in measures:
        with tempfile.TemporaryDirectory() as folder:
            rig = Rig(Path(folder))
            try:
                print("|", " | ".join(measure(Bench(rig))), "|", flush=True)
            finally:
                rig.close()


if __name__ == "__main__":
    main()
