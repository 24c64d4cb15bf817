"""Localises live in the map of a first drive: how often, how well, and in how much memory."""

import argparse
import json
import math
import os
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from harness import CAIRN, ROOT, Cell, Word, cairn, print_table, read_timed_positions
from sequences import to_and_fro

CHI_SQUARE_95 = 7.815  # With three degrees of freedom.


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--drives", type=Path, nargs="+", help="the first is mapped; else simulated")
    parser.add_argument("--other-map", type=Path, help="the map of another site")
    parser.add_argument("--speed", type=float, default=8)
    parser.add_argument("--frames", type=int, default=36_000, help="for the memory; 0 skips that")


def squared_sigmas(error: list[float], covariance: list[float]) -> float:
    """By elimination on the position's 3 x 3 block."""
    rows = [[*covariance[6 * i : 6 * i + 3], error[i]] for i in range(3)]
    for i in range(3):
        for below in rows[i + 1 :]:
            below[:] = [b - a * below[i] / rows[i][i] for a, b in zip(rows[i], below)]
    return sum(row[3] ** 2 / row[i] for i, row in enumerate(rows))


def live_poses(drive: Path, site_map: Path, out: Path, speed: float) -> list[dict[str, Any]]:
    flags: list[Word] = ["--input", drive, "--map", site_map, "--output", out, "--speed", speed]
    return [json.loads(line) for line in cairn("run", "localize", *flags).splitlines()[:-1]]


def judge(drive: Path, poses: list[dict[str, Any]]) -> list[Cell]:
    truth = {round(row[0], 3): row[1:] for row in read_timed_positions(drive / "groundtruth.tum")}
    errors = [
        ([pose[axis] - right for axis, right in zip("xyz", truth[round(pose["t"], 3)])], pose["covariance"])
        for pose in poses
        if pose["placed"] == "confirmed"
    ]
    inside = sum(squared_sigmas(*error) <= CHI_SQUARE_95 for error in errors)
    worst_m = max((math.hypot(*error) for error, _ in errors), default=None)
    return [len(truth) - len(poses), len(errors) / len(truth), worst_m, inside / max(len(errors), 1)]


def peak_mb(process: int) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def memory_row(drive: Path, site_map: Path, folder: Path, frames: int, speed: float) -> list[Cell]:
    """Through ROS 2, since a recording's own list of files and boxes grows with its length."""
    to_and_fro(drive, frames * 11 // 10, folder / "long")  # A live run may drop some.
    environment = os.environ | {"ROS_LOCALHOST_ONLY": "1", "ROS_DOMAIN_ID": "77", "CYCLONEDDS_URI": ""}
    command: list[str | Path] = [CAIRN, "run", "localize", "--input", "ros2:", "--map", site_map]
    robot: list[str | Path] = [ROOT / "build/tests/ros2_robot", folder / "long", f"speed={speed}"]
    with subprocess.Popen(
        [*command, "--output", folder / "out"], env=environment, text=True,
        stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
    ) as run, subprocess.Popen(robot, env=environment, stdout=subprocess.DEVNULL) as player:  # fmt: skip
        assert run.stdout
        peaks_mb, poses, confirmed = [], 0, 0
        for line in run.stdout:
            poses += 1
            confirmed += '"confirmed"' in line
            if poses in (frames // 10, frames):
                peaks_mb.append(peak_mb(run.pid))
            if poses == frames:
                run.send_signal(signal.SIGINT)
        player.terminate()
    return [poses, confirmed / poses, *peaks_mb]


def run(flags: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if flags.drives is None:
            cairn("simulate", "--output", folder / "site", "--deployments", 3)
            flags.drives = sorted(folder.glob("site/drive*"))
        cairn("run", "offline", "--input", flags.drives[0], "--output", folder / "first")
        site_map = folder / "first/map.cairn"
        rows: list[list[Cell]] = []
        for drive in flags.drives[1:]:
            row = judge(drive, live_poses(drive, site_map, folder / "out", flags.speed))
            other = live_poses(drive, flags.other_map, folder / "out", flags.speed) if flags.other_map else []
            rows.append([drive.name, *row, judge(drive, other)[1] if other else None])
        header = [
            "drive",
            "dropped",
            "confirmed",
            "worst error, m",
            "inside_95",
            "confirmed in the other map",
        ]
        print_table("Localising in the first drive's map", header, rows)
        if flags.frames > 0:
            row = memory_row(flags.drives[-1], site_map, folder, flags.frames, flags.speed)
            print_table("Memory", ["poses", "confirmed", "peak MB after a tenth", "at the end"], [row])
