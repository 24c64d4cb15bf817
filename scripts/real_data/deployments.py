"""A second deployment in a first one's map, and loops."""

import csv
import json
import math
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from .common import CAIRN, Check, Scores, cairn, objects_command, positions_in, run_stereo, tool_beside


def second_deployment(name: str, first: Path, second: Path) -> tuple[list[float], Check]:
    """How far each pose is from the first run's, unaligned, and how many objects were added."""
    paths = (positions_in(out / "trajectory.tum") for out in (first, second))
    before, after = ((out / "objects.csv").read_text().count("\n") for out in (first, second))
    return [math.dist(a, b) for a, b in zip(*paths, strict=True)], Check(name, after - before)


def check_same_drive_again(sequence: Path, out: Path) -> Iterator[Check]:
    run_stereo(sequence, out / "a", "--classes", "cars")
    run_stereo(sequence, out / "b", "--classes", "cars", "--map", str(out / "a/map.cairn"))
    apart_m, added = second_deployment("kitti-00 again, objects added", out / "a", out / "b")
    yield Check("kitti-00 again, furthest from the first run, m", max(apart_m), at_most=0.1)
    yield replace(added, at_least=0, at_most=0)
    yield from check_far_map(sequence, out)


def check_far_map(sequence: Path, out: Path) -> Iterator[Check]:
    """The run `b` once more, in the map of `a` moved into UTM's range."""
    east, north, up, yaw = 621000.37, 3349000.41, 150, 0.5
    cairn(
        "map",
        "transform",
        out / "a/map.cairn",
        "--pose",
        f"{east} {north} {up} {yaw}",
        "--output",
        out / "far.cairn",
    )
    run_stereo(sequence, out / "far", "--map", str(out / "far.cairn"))

    def moved(x: float, y: float, z: float) -> list[float]:
        return [
            east + math.cos(yaw) * x - math.sin(yaw) * y,
            north + math.sin(yaw) * x + math.cos(yaw) * y,
            up + z,
        ]

    def places_in(folder: Path) -> list[list[float]]:
        with (folder / "objects.csv").open() as table:
            centres = [[float(row[axis]) for axis in "xyz"] for row in csv.DictReader(table)]
        return positions_in(folder / "trajectory.tum") + centres

    pairs = zip(places_in(out / "b"), places_in(out / "far"), strict=True)
    worst_m = max(math.dist(moved(*near), far) for near, far in pairs)
    yield Check("kitti-00 in a map 3,400 km away, difference, m", worst_m, at_most=0.001)


def check_long_odometry(folder: Path, out: Path) -> Iterator[Check]:
    """A map from the true poses, then the same street with odometry that is 3% long."""
    cairn(*objects_command(folder, out / "a"), "--odometry", folder / "groundtruth.tum")
    again = objects_command(folder, out / "b")
    cairn(*again, "--odometry", folder / "odometry.tum", "--map", out / "a/map.cairn")
    apart_m, added = second_deployment(f"{folder.name} again, objects added", out / "a", out / "b")
    rms_m = math.sqrt(sum(value**2 for value in apart_m) / len(apart_m))
    yield Check(f"{folder.name} again, RMS in the map's frame, m", rms_m, at_most=1)
    yield replace(added, at_most=5)


def trials(kind: str, folder: Path) -> Scores:
    """Runs the scorer that comes with the recordings. It scores in the map's frame."""
    tool = tool_beside(folder, "trials")
    done = subprocess.run([tool, kind, CAIRN, folder], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{tool} {kind} {folder}: status {done.returncode}\n{done.stderr}")
    scores: Scores = json.loads(done.stdout.splitlines()[-1])
    return scores


def check_deployments(kind: str, folder: Path) -> Iterator[Check]:
    scores = trials(kind, folder)
    yield Check(f"{folder.name} {kind}, wrong", scores["wrong"], at_most=0)
    for start, share in ("given", 1), ("unknown", 0.9), ("misplaced", 0.85):
        name = f"{folder.name} {kind}, right from {start} starts"
        yield Check(name, scores[f"right_{start}"], at_least=share)


def check_merge(folder: Path, out: Path) -> Iterator[Check]:
    """A deployment in a merged map should change its cars as little as one in any other."""

    def deploy(name: str, odometry: str, *flags: str | Path) -> Path:
        cairn(*objects_command(folder, out / name), "--odometry", folder / odometry, *flags)
        return out / name / "map.cairn"

    parent = deploy("parent", "groundtruth.tum")
    one = deploy("one", "odometry-gicp.tum", "--map", parent)
    other = deploy("other", "groundtruth.tum", "--map", parent)
    merged = out / "merged.cairn"
    cairn("map", "merge", one, other, "--parent", parent, "--output", merged)
    after = deploy("after", "groundtruth.tum", "--map", merged)
    changed = cairn("map", "diff", merged, after, "--tolerance", "0.5").count("changed ") - 1
    yield Check(f"{folder.name} cars that change by 0.5 m after a merge", changed, at_most=2)


def check_loops(folder: Path, most_ate_m: float) -> Iterator[Check]:
    scores = trials("loops", folder)
    yield Check(f"{folder.name} revisits closed", scores["least_closed"], at_least=0.9)
    yield Check(f"{folder.name} worst ate_m", scores["worst_ate_m"], at_most=most_ate_m)
