"""A real drive, published live by another implementation of DDS."""

import json
import os
import signal
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .common import CAIRN, ROOT, Check, run_stereo, score

ROBOT = ROOT / "build/tests/ros2_robot"
ROBOT_EPOCH_S = 1000  # It adds this to the recording's times.


def check_ros2(sequence: Path, out: Path) -> Iterator[Check]:
    from_folder = run_stereo(sequence, out / "folder", "--classes", "cars")["ate_m"]
    environment = os.environ | {"ROS_LOCALHOST_ONLY": "1", "ROS_DOMAIN_ID": "78", "CYCLONEDDS_URI": ""}
    command: list[str | Path] = [CAIRN, "run", "ros2", "--classes", "cars", "--output", out]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        try:
            printed = subprocess.check_output([ROBOT, sequence, "box_delay=3"], env=environment, text=True)
        finally:
            run.send_signal(signal.SIGINT)

    rows = [line.split() for line in (out / "trajectory.tum").read_text().splitlines()]
    lines = [f"{float(row[0]) - ROBOT_EPOCH_S:.6f} {' '.join(row[1:])}\n" for row in rows]
    (out / "shifted.tum").write_text("".join(lines))
    scores = score("trajectory", out / "shifted.tum", sequence)
    name = f"{sequence.name} over ROS 2"
    yield Check(f"{name}, ate_m", scores["ate_m"], at_most=(from_folder or 0) + 0.05)
    yield Check(f"{name}, covered", scores["covered"], at_least=0.9)
    yield Check(f"{name}, cars", (out / "objects.csv").read_text().count("\n") - 1, at_least=20)

    heard = [json.loads(line) for line in printed.splitlines()]
    sent = [line["at"] for line in heard if line["topic"] == "sent"]
    times = [float(word) + ROBOT_EPOCH_S for word in (sequence / "times.txt").read_text().split()]
    sent_at = {round(time, 3): at for time, at in zip(times, sent)}
    poses = [line for line in heard if line["topic"] == "/cairn/pose"]
    yield Check(f"{name}, poses read back", len(poses), at_least=len(rows))
    latencies_s = sorted(line["at"] - sent_at[round(line["message"]["t"], 3)] for line in poses)
    for percent in 50, 99:
        yield Check(f"{name}, p{percent} latency, ms", 1e3 * latencies_s[len(poses) * percent // 100])
