"""What the report adds to an offline run."""

import argparse
import re
import shutil
import tempfile
from pathlib import Path

from harness import CAIRN, ROOT, Cell, Word, add_sequence_flags, positive, print_table, progress
from timing import time_commands

REPORT_NODES = re.compile(r"^\[nodes\.(report|photos|overlay)\]\n(.+\n)*", re.MULTILINE)


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_sequence_flags(parser)
    parser.add_argument("--repeats", type=positive, default=9)


def offline_without_report(folder: Path) -> Path:
    shutil.copytree(ROOT / "pipelines", folder)
    for file in folder.rglob("*.toml"):
        file.write_text(REPORT_NODES.sub("", file.read_text()))
    return folder / "offline.toml"


def run(flags: argparse.Namespace) -> None:
    if flags.input is None:
        progress("report: skipped; give --input or set CAIRN_TEST_DATA")
        return
    with tempfile.TemporaryDirectory() as scratch:
        pipelines: dict[str, Word] = {
            "without": offline_without_report(Path(scratch, "pipelines")),
            "with": "offline",
        }
        words: list[Word] = ["--input", flags.input, "--classes", flags.classes, "--output"]
        commands: list[list[Word]] = [
            [CAIRN, "run", pipeline, *words, Path(scratch, name)] for name, pipeline in pipelines.items()
        ]
        costs = time_commands(commands, flags.repeats)
        rows: list[list[Cell]] = [
            [name, cost.wall_s, cost.cpu_s, cost.peak_mb] for name, cost in zip(pipelines, costs)
        ]
        page_kb = Path(scratch, "with/report.html").stat().st_size // 1000
        title = f"{flags.input.name}, medians; the page has {page_kb} kB"
        print_table(title, ["report", "wall s", "CPU s", "peak MB"], rows)
