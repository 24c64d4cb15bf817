"""Trajectories, from clean recordings and from spoilt ones."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from .common import CAIRN, Check, run_stereo, score, tool_beside

# The kind and its amount; the ATE in metres, or none if a warning suffices; words of that warning.
FAULTS: list[tuple[str, float | None, str]] = [
    ("clean", 0.045, ""),
    ("bonnet 0.35", 0.1, "moves with the camera"),
    ("lorry-ahead 0.3", 0.15, "moves with the camera"),
    ("lorry-cuts-in", 0.06, "moves with the camera"),
    ("projector-dots 10000", 0.3, "projector"),
    ("bursts 2", 0.05, "in bursts"),
    ("frozen 10", 0.1, "repeat the image before"),
    ("frozen-right", 0.3, "right camera froze"),
    ("right-late", 0.3, "ms after the left"),
    ("low-rate 6", 0.15, ""),
    ("toed-in", 0.2, "calibrate the rig again"),
    ("knocked", 0.3, "the rig was knocked"),
    ("right-covered", 0.3, "right lens is covered"),
    ("few-bits 10", 0.07, ""),
    ("rolling-shutter", 1, ""),
    ("wrong-size 0.75", None, "resized"),
    ("tilted", 0.3, "--mounting"),
]


def check_kitti_00(sequence: Path, out: Path) -> Iterator[Check]:
    scores = run_stereo(sequence, out, "--classes", "cars")
    yield Check("kitti-00 covered", scores["covered"], at_least=1)
    yield Check("kitti-00 ate_m", scores["ate_m"], at_most=0.19)
    # The default classes ignore every car.
    plain = run_stereo(sequence, out)
    yield Check("kitti-00 ate_m, against no objects", scores["ate_m"], at_most=plain["ate_m"])


def check_kitti_06(sequence: Path, out: Path) -> Iterator[Check]:
    scores = run_stereo(sequence, out)
    yield Check("kitti-06 covered", scores["covered"], at_least=1)
    yield Check("kitti-06 ate_m", scores["ate_m"], at_most=0.045)


def check_faults(sequence: Path, out: Path) -> Iterator[Check]:
    for index, (fault, most_ate_m, cause) in enumerate(FAULTS):
        kind, *amount = fault.split()
        clip, results = out / f"clip{index}", out / f"results{index}"
        subprocess.run([tool_beside(sequence, "spoil"), kind, sequence, clip, *amount], check=True)
        command: list[str | Path] = [CAIRN, "run", "offline", "--input", clip, "--output", results]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        scores = score("trajectory", results / "trajectory.tum", clip / "groundtruth.tum")
        name = f"{sequence.name} {fault}"
        yield Check(f"{name}, ate_m", scores["ate_m"], at_most=most_ate_m)
        yield Check(f"{name}, losses", log.count("tracking was lost"), at_most=0)
        if cause:
            yield Check(f"{name}, names the cause", cause in log, at_least=1)
        if kind == "clean":
            yield Check(f"{name}, warnings", log.count("warning"), at_most=0)
