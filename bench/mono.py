"""The scale that one camera takes from the objects."""

import argparse
import math
import statistics
import tempfile
from pathlib import Path

from harness import Cell, Word, cairn, print_table, progress, read_timed_positions, score


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--drives", type=Path, nargs="+", help="with groundtruth.tum; without them a site is simulated"
    )
    parser.add_argument("--carry-map", action="store_true", help="start each from the map before")


def positions_by_time(tum: Path) -> dict[float, list[float]]:
    return {round(time, 3): position for time, *position in read_timed_positions(tum)}


def radius_m(points: list[list[float]]) -> float:
    """The root mean square distance from the centroid."""
    return math.sqrt(sum(statistics.pvariance(axis) for axis in zip(*points)))


def scale_error_percent(estimate: Path, truth: Path) -> float:
    found, true = positions_by_time(estimate), positions_by_time(truth)
    times = [time for time in found if time in true]
    return 100 * (radius_m([found[t] for t in times]) / radius_m([true[t] for t in times]) - 1)


def run(flags: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if flags.drives is None:
            cairn("simulate", "--output", folder / "site", "--deployments", 2)
            flags.drives = [folder / "site/drive01", folder / "site/drive02"]
        rows: list[list[Cell]] = []
        earlier: list[Word] = []
        for number, drive in enumerate(flags.drives):
            progress(f"one camera, {drive}")
            out = folder / str(number)
            cairn("run", "mono", "--input", drive, "--output", out, *earlier)
            earlier = ["--map", out / "map.cairn"] if flags.carry_map else []
            pair = out / "trajectory.tum", drive / "groundtruth.tum"
            scores = score("trajectory", *pair)
            name = f"{drive.parent.name}/{drive.name}"
            rows.append([name, scores["covered"], scale_error_percent(*pair), scores["ate_m"]])
    print_table("One camera", ["drive", "covered", "scale error, %", "ATE, m"], rows)
