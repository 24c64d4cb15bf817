"""Objects: against 3D labels, and from slow, late and unsure detectors."""

import bisect
import csv
import json
import math
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

from .common import CAIRN, Check, Scores, cairn, objects_command, run_stereo, score, tool_beside

Row = dict[str, str]


def centres_in(out: Path) -> list[list[float]]:
    with (out / "objects.csv").open() as file:
        return [[float(row[axis]) for axis in "xyz"] for row in csv.DictReader(file)]


def score_by_tool(recording: Path, *words: str | Path) -> Scores:
    scores: Scores = json.loads(subprocess.check_output([tool_beside(recording, "score"), *words]))
    return scores


def check_detector(folder: Path, out: Path) -> Iterator[Check]:
    flags = ["--classes", "cars", "--detector", str(folder / "yolox_nano.onnx")]
    scores = run_stereo(folder.parent / "kitti-00", out, *flags)
    yield Check("kitti-00 with YOLOX ate_m", scores["ate_m"], at_most=0.19)
    yield Check("kitti-00 with YOLOX cars", len(centres_in(out)), at_least=22)


def check_yolov8_head(folder: Path, out: Path) -> Iterator[Check]:
    command: list[str | Path] = ["run", "offline", "--input", folder.parent / "yolo-labels/seq"]
    command += ["--classes", "cars", "--output", out]
    cairn(*command, "--set", f"detector.model={folder / 'head.onnx'}")
    nodes = json.loads((out / "profile.json").read_text())["nodes"]
    images = next(node["counters"].get("images", 0) for node in nodes if node["name"] == "detector")
    yield Check("a model given by --set, images looked at", images, at_least=1)
    printed = cairn(*command, "--detector", folder / "head.onnx")
    kept = next(int(line.split()[1]) for line in printed.splitlines() if line.startswith("Boxes:"))
    yield Check("YOLOv8's head, boxes kept", kept, at_least=1)


def check_labelled_street(sequence: Path, out: Path) -> Iterator[Check]:
    cairn("run", "offline", "--input", sequence, "--output", out, "--classes", "cars")
    scores = score_by_tool(sequence, "nearby", out, sequence)
    for key, least in ("recall", 0.88), ("median_iou", 0.7):
        yield Check(f"{sequence.name} {key}", scores[key], at_least=least)
    for key, most in ("median_centre_error_m", 0.22), ("median_yaw_error_deg", 5):
        yield Check(f"{sequence.name} {key}", scores[key], at_most=most)


def check_detectors(sequence: Path, out: Path) -> Iterator[Check]:
    times = (sequence / "times.txt").read_text().split()
    seconds = [float(time) for time in times]
    with (sequence / "detections.csv").open() as file:
        rows = list(csv.DictReader(file))

    def run(change: Callable[[int, Row], Row | None], classes: str = "cars") -> str:
        """Changes each box, given its frame, or leaves it out. Returns the warnings."""
        with (out / "boxes.csv").open("w") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            for row in rows:
                if changed := change(bisect.bisect(seconds, float(row["timestamp"]) - 0.01), row):
                    writer.writerow(changed)
        command: list[str | Path] = [CAIRN, "run", "offline", "--input", sequence, "--output", out]
        command += ["--classes", classes, "--detections", out / "boxes.csv"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    yield Check(f"{sequence.name} warnings", run(lambda _, row: row).count("warning"), at_most=0)
    clean = centres_in(out)
    yield Check(f"{sequence.name} cars", len(clean), at_least=24)

    def cars_kept(case: str) -> Check:
        found = centres_in(out)
        kept = sum(any(math.dist(car, other) <= 0.5 for other in found) for car in clean)
        return Check(f"{sequence.name} {case}, cars kept", kept / len(clean), at_least=0.75)

    run(lambda frame, row: row if frame % 4 == 0 else None)
    yield cars_kept("every fourth frame")
    log = run(lambda frame, row: row | {"timestamp": times[frame + 2]} if times[frame + 2 :] else None)
    yield cars_kept("two frames late")
    yield Check(f"{sequence.name} two frames late, says so", "before their stamps" in log, at_least=1)

    (out / "van.toml").write_text("[van]\nextents_m = [5, 1.9, 2.1]\nsigmas_m = [0.6, 0.2, 0.3]\n")
    run(lambda frame, row: row | {"class": "van"} if frame % 3 == 0 else row, f"cars,{out}/van.toml")
    yield cars_kept("a third called van")
    added = len(centres_in(out)) - len(clean)
    yield Check(f"{sequence.name} a third called van, objects added", added, at_most=1)

    (out / "half.toml").write_text("[car]\nextents_m = [2, 0.9, 0.8]\nsigmas_m = [0.2, 0.1, 0.1]\n")
    log = run(lambda _, row: row, str(out / "half.toml"))
    yield Check(f"{sequence.name} half-size prior, says so", "their prior says" in log, at_least=1)


def check_parked_cars(folder: Path, out: Path) -> Iterator[Check]:
    command = objects_command(folder, out)
    cairn(*command, "--odometry", folder / "groundtruth.tum")
    scores = score_by_tool(folder, "objects", out / "objects.csv", folder / "objects.csv")
    yield Check(f"{folder.name} recall", scores["recall"], at_least=0.65)
    limits = {"median_centre_error_m": 0.7, "median_yaw_error_deg": 6, "estimates_per_found_object": 1.4}
    for key, limit in limits.items():
        yield Check(f"{folder.name} {key}", scores[key], at_most=limit)

    cairn(*command, "--odometry", folder / "odometry.tum")
    for when, poses in ("before", folder / "odometry.tum"), ("after", out / "trajectory.tum"):
        ate_m = score("trajectory", poses, folder)["ate_m"]
        yield Check(f"{folder.name} ate_m of odometry.tum, {when}", ate_m)
