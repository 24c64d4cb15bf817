"""Places by features, depth cameras and IMUs."""

import csv
import math
import shutil
import struct
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path

from .common import CAIRN, Check, cairn, run_stereo, score


def black_png(width: int, height: int) -> bytes:
    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    rows = zlib.compress(bytes((width + 1) * height))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + header) + chunk(b"IDAT" + rows) + chunk(b"IEND")


def ups_in_body(trajectory: Path) -> list[tuple[float, float, float]]:
    rows = [[float(word) for word in line.split()[4:]] for line in trajectory.read_text().splitlines()]
    return [(2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)) for x, y, z, w in rows]


def worst_tilt_degrees(estimate: Path, of_camera: Path) -> float:
    """Both files have every frame. The truth is a camera's, with z forward."""
    pairs = zip(ups_in_body(estimate), ups_in_body(of_camera), strict=True)
    return max(math.degrees(math.dist(up, (z, -x, -y))) for up, (x, y, z) in pairs)


def check_sparse(sequence: Path, out: Path) -> Iterator[Check]:
    scores = run_stereo(sequence, out)
    yield Check("euroc-sparse covered", scores["covered"], at_least=0.85)
    yield Check("euroc-sparse ate_m", scores["ate_m"], at_most=0.15)


def check_moving(sequence: Path, out: Path) -> Iterator[Check]:
    truth = sequence / "groundtruth.tum"
    command: list[str | Path] = [CAIRN, "run", "offline", "--input", sequence, "--output", out]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    yield Check("euroc-moving warnings", log.count("warning"), at_most=0)
    yield Check(
        "euroc-moving ate_m", score("trajectory", out / "trajectory.tum", truth)["ate_m"], at_most=0.006
    )
    yield Check("euroc-moving tilt, degrees", worst_tilt_degrees(out / "trajectory.tum", truth), at_most=1)

    blind = out / "blind"
    shutil.copytree(sequence, blind, copy_function=shutil.copyfile)
    for camera in ("cam0", "cam1"):
        for image in sorted((blind / "mav0" / camera / "data").iterdir())[130:150]:
            image.write_bytes(black_png(752, 480))
    scores = run_stereo(blind, out)
    yield Check("euroc-moving, 1 s black, covered", scores["covered"], at_least=1)
    yield Check("euroc-moving, 1 s black, ate_m", scores["ate_m"], at_most=0.05)


def check_rough_imu(sequence: Path, out: Path) -> Iterator[Check]:
    stem = sequence.parent / "kitti-imu" / sequence.name
    without = run_stereo(sequence, out)["ate_m"] or 0
    scores = run_stereo(
        sequence, out, "--imu", f"{stem}.csv", "--imu-calibration", f"{stem}-cam0_from_imu.txt"
    )
    yield Check(f"{sequence.name} with its IMU, ate_m", scores["ate_m"], at_most=1.1 * without)


def half_of(sequence: Path, folder: Path, second: bool) -> Path:
    folder.mkdir()
    for name in ("rgb", "depth"):
        (folder / name).symlink_to((sequence / name).resolve())
        lines = (sequence / f"{name}.txt").read_text().splitlines(keepends=True)
        middle = len(lines) // 2
        (folder / f"{name}.txt").write_text("".join(lines[middle:] if second else lines[:middle]))
    return folder


def check_office(sequence: Path, out: Path) -> Iterator[Check]:
    def run(folder: Path, name: str, *flags: str | Path) -> str:
        model = sequence.parent / "detector" / "yolox_nano.onnx"
        camera: list[str | Path] = ["--calibration", sequence / "camera.yaml", "--depth-scale", "1000"]
        objects: list[str | Path] = ["--detector", model, "--classes", "indoor"]
        return cairn("run", "rgbd", "--input", folder, "--output", out / name, *camera, *objects, *flags)

    run(sequence, "whole")
    scores = score("trajectory", out / "whole/trajectory.tum", sequence)
    yield Check("office-rgbd covered", scores["covered"], at_least=0.9)
    yield Check("office-rgbd ate_m", scores["ate_m"], at_most=0.15)
    rows = list(csv.DictReader((out / "whole/objects.csv").read_text().splitlines()))
    for label, least in (("couch", 1), ("dining table", 1), ("chair", 4)):
        yield Check(f"office-rgbd {label}", sum(row["class"] == label for row in rows), at_least=least)
    yield Check(
        "office-rgbd longest object, m",
        max(float(row[key]) for row in rows for key in ("dx", "dy")),
        at_most=4,
    )

    run(half_of(sequence, out / "half1", False), "first")
    said = run(
        half_of(sequence, out / "half2", True),
        "second",
        "--map",
        out / "first/map.cairn",
        "--start-pose",
        "unknown",
    )
    both = out / "both.tum"
    both.write_text("".join((out / name / "trajectory.tum").read_text() for name in ("first", "second")))
    is_right = (score("trajectory", both, sequence)["ate_m"] or math.inf) < 0.3
    is_declined = "Map: unchanged" in said and "Recognised the place" not in said
    yield Check("office-rgbd second half, right or declined", is_right or is_declined, at_least=1)
