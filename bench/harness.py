"""What the benchmarks share: calling the program, and printing Markdown."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

ROOT = Path(__file__).resolve().parent.parent
CAIRN = ROOT / "build/cairn"

Word = str | int | float | Path
Cell = str | int | float | None
Scores = dict[str, Any]


class Benchmark(Protocol):
    """A module that bench/run lists. Its docstring is its help."""

    def add_flags(self, parser: argparse.ArgumentParser) -> None:
        ...

    def run(self, flags: argparse.Namespace) -> None:
        ...


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected 1 or more")
    return int(text)


def default_sequence() -> Path | None:
    """kitti-00 in CAIRN_TEST_DATA, or in its folder data/."""
    data = os.environ.get("CAIRN_TEST_DATA")
    folders = [Path(data, "kitti-00"), Path(data, "data/kitti-00")] if data else []
    return next((folder for folder in folders if folder.is_dir()), None)


def add_sequence_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input",
        type=Path,
        default=default_sequence(),
        help="a sequence in the KITTI layout (default: kitti-00 in CAIRN_TEST_DATA)",
    )
    parser.add_argument("--classes", default="cars")


def progress(message: str) -> None:
    print(f"bench: {message}", file=sys.stderr, flush=True)


def call(program: Path, *words: Word) -> str:
    """Gives the program's output, or ends the benchmark with its error."""
    if not program.exists():
        sys.exit(f"{program} is missing; run ./dev build all")
    command = [str(word) for word in (program, *words)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)}: status {done.returncode}\n{done.stderr}")
    return done.stdout


def cairn(*words: Word) -> str:
    return call(CAIRN, *words)


def measure(name: str, *words: Word) -> str:
    """Runs the program made from bench/NAME_bench.cpp."""
    return call(ROOT / f"build/bench/{name}_bench", *words)


def score(kind: str, estimate: Path, truth: Path) -> Scores:
    scores: Scores = json.loads(cairn("eval", kind, estimate, truth, "--json"))
    return scores


def read_timed_positions(tum: Path) -> list[list[float]]:
    """Rows of t, x, y, z."""
    lines = (line for line in tum.read_text().splitlines() if not line.startswith("#"))
    return [[float(word) for word in line.split()[:4]] for line in lines]


def read_positions(tum: Path) -> list[list[float]]:
    return [row[1:] for row in read_timed_positions(tum)]


def cell_text(cell: Cell) -> str:
    if cell is None:
        return "-"
    return f"{cell:.3f}" if isinstance(cell, float) else str(cell)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    print(f"### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(cell_text, row)) + " |")
    print(flush=True)
