"""How time and memory grow with a deployment's length and the map's size."""

import argparse
import json
import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import (
    CAIRN,
    Cell,
    Word,
    add_sequence_flags,
    cairn,
    measure,
    print_table,
    progress,
    read_positions,
)
from sequences import to_and_fro
from timing import time_commands, time_once

COLUMNS = ["wall ms per frame", "CPU ms per frame", "peak MB"]
LONG_RUN = ["optimizer.epoch_keyframes=2000", "optimizer.checkpoint_interval_s=10", "source.tracks=100"]
LIVE_SPEED = 25


@dataclass(frozen=True)
class Case:
    name: int
    frames: int
    command: list[Word]


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=["length", "images", "epochs", "live", "map_size", "unknown_start"])
    add_sequence_flags(parser)


def compare(title: str, what: str, cases: list[Case], repeats: int) -> None:
    progress(title)
    costs = time_commands([case.command for case in cases], repeats)
    rows: list[list[Cell]] = [
        [case.name, 1000 * cost.wall_s / case.frames, 1000 * cost.cpu_s / case.frames, cost.peak_mb]
        for case, cost in zip(cases, costs)
    ]
    print_table(title, [what, *COLUMNS], rows)


def simulated(folder: Path, frames: int, *settings: str, pipeline: Word = "simulated") -> list[Word]:
    command: list[Word] = [CAIRN, "run", pipeline, "--output", folder / "out"]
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
    cases = [Case(n, n, simulated(folder, n, *LONG_RUN)) for n in (10_000, 100_000)]
    compare("With the live pipeline's epochs and checkpoints", "frames", cases, 1)


def live(folder: Path) -> None:
    progress("live, with epochs and checkpoints")
    pipeline = folder / "live.toml"
    pipeline.write_text('include = ["simulated.toml"]\nlive = true\n')
    settings = [*LONG_RUN, f"source.speed={LIVE_SPEED}"]
    rows: list[list[Cell]] = []
    for frames in 10_000, 100_000:
        cost = time_once(simulated(folder, frames, *settings, pipeline=pipeline))
        drops = json.loads((folder / "out/profile.json").read_text())["nodes"][0]["drops"]
        rows.append([frames, drops, 1000 * cost.cpu_s / frames, cost.peak_mb])
    print_table(f"Live, at {LIVE_SPEED} times real time", ["frames", "dropped", *COLUMNS[1:]], rows)


def padded_maps(folder: Path) -> dict[int, Path]:
    cairn("run", "simulated", "--output", folder / "first")
    maps = {objects: folder / f"{objects}.cairn" for objects in (100, 10_000)}
    for objects, padded in maps.items():
        measure("padded_map", folder / "first/map.cairn", objects, padded)
    return maps


def map_size(folder: Path) -> None:
    cases = [
        Case(objects, 1000, [*simulated(folder, 1000), "--deployment", 2, "--map", padded])
        for objects, padded in padded_maps(folder).items()
    ]
    compare("1,000 frames, by the long-term map's size", "objects", cases, 9)


def unknown_start(folder: Path) -> None:
    progress("an unknown start, by the long-term map's size")
    rows: list[list[Cell]] = []
    for objects, padded in padded_maps(folder).items():
        for deployment in 2, 3, 4:
            command = [*simulated(folder, 300), "--deployment", deployment, "--map", padded]
            given = time_once(command)
            known = read_positions(folder / "out/trajectory.tum")
            unknown = time_once([*command, "--start-pose", "unknown"])
            off_m = max(map(math.dist, known, read_positions(folder / "out/trajectory.tum")))
            unplaced = len(known) - len(read_positions(folder / "out/online.tum"))
            rows.append([objects, deployment, unplaced, off_m, given.cpu_s, unknown.cpu_s, unknown.peak_mb])
    header = ["objects", "deployment", "frames until placed", "m from the run with a start"]
    print_table("300 frames", [*header, "CPU s with a start", "CPU s without", "peak MB"], rows)


def run(flags: argparse.Namespace) -> None:
    parts: dict[str, Callable[[Path], None]] = {
        "length": length,
        "images": lambda folder: images(folder, flags.input, flags.classes),
        "epochs": epochs,
        "live": live,
        "map_size": map_size,
        "unknown_start": unknown_start,
    }
    for name, part in parts.items():
        if flags.only in (None, name):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
