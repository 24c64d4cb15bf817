"""How time and memory grow with a deployment's length and the map's size."""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import CAIRN, Cell, Word, add_sequence_flags, cairn, measure, print_table, progress
from sequences import to_and_fro
from timing import time_commands

COLUMNS = ["wall ms per frame", "CPU ms per frame", "peak MB"]


@dataclass(frozen=True)
class Case:
    name: int
    frames: int
    command: list[Word]


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=["length", "images", "epochs", "map_size"])
    add_sequence_flags(parser)


def compare(title: str, what: str, cases: list[Case], repeats: int) -> None:
    progress(title)
    costs = time_commands([case.command for case in cases], repeats)
    rows: list[list[Cell]] = [
        [case.name, 1000 * cost.wall_s / case.frames, 1000 * cost.cpu_s / case.frames, cost.peak_mb]
        for case, cost in zip(cases, costs)
    ]
    print_table(title, [what, *COLUMNS], rows)


def simulated(folder: Path, frames: int, *settings: str) -> list[Word]:
    command: list[Word] = [CAIRN, "run", "simulated", "--output", folder / "out"]
    for setting in (f"source.frames={frames}", *settings):
        command += ["--set", setting]
    return command


def length(folder: Path) -> None:
    cases = [Case(n, n, simulated(folder, n, "source.loop_length_m=1000")) for n in (1000, 10_000)]
    compare("Offline, on a simulated 1 km loop of 2,860 frames", "frames", cases, 3)


def images(folder: Path, sequence: Path | None, classes: str) -> None:
    if sequence is None:
        progress("growth with images: skipped; give --input or set CAIRN_TEST_DATA")
        return
    cases = []
    for frames in (1000, 10_000):
        to_and_fro(sequence, frames, folder / str(frames))
        command: list[Word] = [CAIRN, "run", "offline", "--input", folder / str(frames)]
        cases.append(Case(frames, frames, [*command, "--classes", classes, "--output", folder / "out"]))
    compare(f"Offline, {sequence.name} to and fro", "frames", cases, 3)


def epochs(folder: Path) -> None:
    settings = ["optimizer.epoch_keyframes=2000", "optimizer.checkpoint_interval_s=10"]
    cases = [Case(n, n, simulated(folder, n, *settings, "source.tracks=100")) for n in (10_000, 100_000)]
    compare("With the live pipeline's epochs and checkpoints", "frames", cases, 1)


def map_size(folder: Path) -> None:
    cairn("run", "simulated", "--output", folder / "first")
    cases = []
    for objects in (100, 10_000):
        padded = folder / f"{objects}.cairn"
        measure("padded_map", folder / "first/map.cairn", objects, padded)
        cases.append(Case(objects, 1000, [*simulated(folder, 1000), "--deployment", 2, "--map", padded]))
    compare("1,000 frames, by the long-term map's size", "objects", cases, 9)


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
