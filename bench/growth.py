"""How time and memory grow with a deployment's length and the map's size."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import CAIRN, Cell, Word, cairn, default_sequence, measure, print_table, progress
from sequences import to_and_fro
from timing import time_command

COLUMNS = ["wall ms per frame", "CPU ms per frame", "peak MB"]
LENGTHS = ((1000, 3), (10_000, 1))  # frames, and how often they are timed


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=["length", "images", "epochs", "map_size"])
    parser.add_argument(
        "--input", type=Path, default=default_sequence(), help="a sequence in the KITTI layout"
    )
    parser.add_argument("--classes", default="cars")


def per_frame(command: list[Word], frames: int, repeats: int) -> list[Cell]:
    progress(f"{frames} frames")
    cost = time_command(command, repeats)
    return [1000 * cost.wall_s / frames, 1000 * cost.cpu_s / frames, cost.peak_mb]


def cost_of(folder: Path, frames: int, settings: list[str], *flags: Word, repeats: int = 1) -> list[Cell]:
    command: list[Word] = [CAIRN, "run", "simulated", "--output", folder / "out", *flags]
    for setting in (f"source.frames={frames}", *settings):
        command += ["--set", setting]
    return per_frame(command, frames, repeats)


def length(folder: Path) -> None:
    settings = ["source.loop_length_m=1000"]
    rows = [[frames, *cost_of(folder, frames, settings, repeats=repeats)] for frames, repeats in LENGTHS]
    print_table("Offline, on a 1 km loop of 2,860 frames", ["frames", *COLUMNS], rows)


def images(folder: Path, sequence: Path | None, classes: str) -> None:
    if sequence is None:
        progress("growth with images: skipped; give --input or set CAIRN_TEST_DATA")
        return
    rows: list[list[Cell]] = []
    for frames, repeats in LENGTHS:
        to_and_fro(sequence, frames, folder / str(frames))
        command: list[Word] = [CAIRN, "run", "offline", "--input", folder / str(frames)]
        command += ["--classes", classes, "--output", folder / "out"]
        rows.append([frames, *per_frame(command, frames, repeats)])
    print_table(f"Offline, {sequence.name} to and fro", ["frames", *COLUMNS], rows)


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
        rows.append([objects, *cost_of(folder, 1000, [], *flags, repeats=5)])
    print_table("1,000 frames, by the long-term map's size", ["objects", *COLUMNS], rows)


def run(flags: argparse.Namespace) -> None:
    parts: dict[str, Callable[[Path], None]] = {
        "length": length,
        "images": lambda folder: images(folder, flags.input, flags.classes),
        "epochs": epochs,
        "map_size": map_size,
    }
    for name, part in parts.items():
        if flags.only in (None, name):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
