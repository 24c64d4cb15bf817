"""Starts anywhere: finds the pose in a map from its objects alone."""

import argparse
import math
import random
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import cairn, positive, print_table, progress, read_positions
from sequences import link_frames

TRAVEL_M = 30
TOLERANCE_M = 0.5


@dataclass(frozen=True)
class Found:
    travel_m: float
    error_m: float


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--map", type=Path, help="a map.cairn; without it a site is simulated")
    parser.add_argument("--other-map", type=Path, help="the map of another site")
    parser.add_argument("--drives", type=Path, nargs="+", help="sequences with groundtruth.tum")
    parser.add_argument("--starts", type=positive, default=30)


def map_simulated_site(folder: Path, seed: int) -> Path:
    previous: list[str | Path] = []
    for deployment in (1, 2):
        out = folder / f"site{seed}-{deployment}"
        cairn("run", "simulated", "--seed", seed, "--deployment", deployment, "--output", out, *previous)
        previous = ["--map", out / "map.cairn"]
    return Path(previous[1])


def cut_out(drive: Path, share: float, folder: Path) -> list[tuple[float, list[float]]]:
    """Links 30 m of a drive into a folder. Gives each frame's travel and true position."""
    truth = read_positions(drive / "groundtruth.tum")
    travel = [0.0]
    for before, after in zip(truth, truth[1:]):
        travel.append(travel[-1] + math.dist(before, after))
    start_m = 10 + share * (travel[-1] - TRAVEL_M - 10)
    frames = [i for i, at in enumerate(travel) if start_m <= at <= start_m + TRAVEL_M]
    link_frames(drive, frames, folder)
    return [(travel[frame] - start_m, truth[frame]) for frame in frames]


def localise(cut: Path, frames: list[tuple[float, list[float]]], site_map: Path) -> Found | None:
    flags: list[str | Path] = ["--input", cut, "--output", cut / "out", "--map", site_map]
    summary = cairn("run", "offline", *flags, "--start-pose", "unknown")
    said = re.search(r"Recognised the place at frame (\d+): (\S+) (\S+) (\S+)", summary)
    if not said:
        return None
    travel_m, truth = frames[min(int(said[1]), len(frames) - 1)]
    return Found(travel_m, math.dist([float(word) for word in said.groups()[1:]], truth))


def run(flags: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if flags.map is None or flags.drives is None:
            cairn("simulate", "--output", folder / "site", "--deployments", 4)
            flags.drives = [folder / "site/drive03", folder / "site/drive04"]
            flags.map, flags.other_map = (map_simulated_site(folder, seed) for seed in (1, 2))
        chance = random.Random(1)
        found: list[Found] = []
        elsewhere = 0
        for start in range(flags.starts):
            cut = folder / f"start{start}"
            frames = cut_out(flags.drives[start % len(flags.drives)], chance.random(), cut)
            result = localise(cut, frames, flags.map)
            progress(f"start {start + 1}: {result}")
            found += [result] if result else []
            elsewhere += bool(flags.other_map and localise(cut, frames, flags.other_map))
    right = sum(result.error_m <= TOLERANCE_M for result in found)
    print_table(
        f"Unknown starts, within {TRAVEL_M} m of travel",
        ["starts", f"within {TOLERANCE_M} m", "further off", "worst error, m", "in the other map"],
        [[flags.starts, right, len(found) - right, max((r.error_m for r in found), default=None),
          elsewhere if flags.other_map else None]],
    )  # fmt: skip
