"""Files that other programs wrote."""

import math
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .common import ROOT, Check, cairn, positions_in, score


def check_bag(sequence: Path, out: Path) -> Iterator[Check]:
    """The same frames and boxes must give the same map from a bag that rosbag wrote."""
    bag = out / "drive.bag"
    compression = "lz4" if (sequence / "detections.csv").exists() else "none"
    subprocess.run([ROOT / "scripts/kitti-to-bag", sequence, bag, compression], check=True)
    for name, recording in ("folder", sequence), ("bag", bag):
        cairn("run", "offline", "--input", recording, "--output", out / name, "--classes", "cars")
    scores = score("trajectory", out / "bag/trajectory.tum", out / "folder/trajectory.tum")
    yield Check(f"{sequence.name} as a bag, covered", scores["covered"], at_least=1)
    yield Check(f"{sequence.name} as a bag, ate_m to the folder's", scores["ate_m"], at_most=1e-6)
    rows = [len((out / name / "objects.csv").read_text().splitlines()) for name in ("folder", "bag")]
    yield Check(f"{sequence.name} as a bag, objects more or fewer", abs(rows[0] - rows[1]), at_most=0)


def inspected(heading: str, *words: str | Path) -> float | None:
    found = re.search(rf"^{heading} +([\d.]+)", cairn("inspect", *words), re.MULTILINE)
    return float(found[1]) if found else None


def check_still(sequence: Path, out: Path) -> Iterator[Check]:
    yield Check(f"{sequence.name} row error, px", inspected("Row error", sequence), at_most=0.5)
    cairn("run", "offline", "--input", sequence, "--output", out)
    places = positions_in(out / "trajectory.tum")
    frames = len(list(sequence.glob("mav0/cam0/data/*.png")))
    yield Check(f"{sequence.name} poses", len(places), at_least=frames)
    moved_m = max(math.dist(place, places[0]) for place in places)
    yield Check(f"{sequence.name} moved, m", moved_m, at_most=0.02)


def check_calibrations(folder: Path, _out: Path) -> Iterator[Check]:
    for name, baseline_m in (
        ("euroc/cam0/sensor.yaml", 0.110),
        ("euroc/left_sensor_fisheye.yaml", 0.120),
        ("kalibr/msckf_euroc_radtan.yaml", 0.110),
        ("kalibr/openvins_euroc_mav.yaml", 0.110),
        ("kalibr/openvins_kaist_vio.yaml", 0.050),
        ("kalibr/openvins_tum_vi.yaml", 0.101),
        ("kitti/calib_cam_to_cam.txt", 0.537),
        ("kitti/odometry_00_calib.txt", 0.537),
        ("kitti/tracking_0001_calib.txt", 0.537),
        ("ros_camera_info/ros2_calibrator_left.yaml", 0.060),
        ("ros_camera_info/ros2_calibrator_ost.txt", 0.060),
        ("ros_camera_info/zed_right.yaml", 0.516),
        ("zed/SN1267.conf", 0.120),
        ("zed/zed-cam-sn-1010.conf", 0.120),
    ):
        read_m = inspected("Baseline", folder / name)
        yield Check(f"{name} baseline", read_m, baseline_m - 0.001, baseline_m + 0.001)
