"""How time and memory grow with a deployment's length and the map's size, in simulation."""

import argparse
import tempfile
from pathlib import Path

from harness import CAIRN, Cell, Word, cairn, measure, print_table, progress
from timing import time_command

COLUMNS = ["wall ms per frame", "CPU ms per frame", "peak MB"]


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=["length", "epochs", "map_size"])


def cost_of(folder: Path, frames: int, settings: list[str], *flags: Word, repeats: int = 1) -> list[Cell]:
    progress(f"{frames} frames")
    command: list[Word] = [CAIRN, "run", "simulated", "--output", folder / "out", *flags]
    for setting in (f"source.frames={frames}", *settings):
        command += ["--set", setting]
    cost = time_command(command, repeats)
    return [1000 * cost.wall_s / frames, 1000 * cost.cpu_s / frames, cost.peak_mb]


def length(folder: Path) -> None:
    settings = ["source.loop_length_m=1000"]
    rows = [[frames, *cost_of(folder, frames, settings)] for frames in (1000, 10_000)]
    print_table("Offline, on a 1 km loop of 2,860 frames", ["frames", *COLUMNS], rows)


def epochs(folder: Path) -> None:
    settings = ["optimizer.epoch_keyframes=2000", "optimizer.checkpoint_interval_s=10"]
    settings += ["source.tracks=100"]
    rows = [[frames, *cost_of(folder, frames, settings)] for frames in (10_000, 100_000)]
    print_table("With the live pipeline's epochs and checkpoints", ["frames", *COLUMNS], rows)


def map_size(folder: Path) -> None:
    cairn("run", "simulated", "--output", folder / "first")
    rows: list[list[Cell]] = []
    for objects in (100, 10_000):
        measure("padded_map", folder / "first/map.cairn", objects, folder / "padded.cairn")
        flags: list[Word] = ["--deployment", 2, "--map", folder / "padded.cairn"]
        rows.append([objects, *cost_of(folder, 1000, [], *flags, repeats=3)])
    print_table("1,000 frames, by the long-term map's size", ["objects", *COLUMNS], rows)


def run(flags: argparse.Namespace) -> None:
    for part in (length, epochs, map_size):
        if flags.only in (None, part.__name__):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
