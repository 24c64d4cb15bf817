"""What the report adds to an offline run."""

import argparse
import re
import shutil
import statistics
import tempfile
from pathlib import Path

from harness import CAIRN, ROOT, Cell, Word, default_sequence, positive, print_table, progress
from timing import time_once

REPORT_NODES = re.compile(r"^\[nodes\.(report|photos|overlay)\]\n(.+\n)*", re.MULTILINE)


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input", type=Path, default=default_sequence(), help="a sequence in the KITTI layout"
    )
    parser.add_argument("--classes", default="cars")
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
        # In turn, so that a change in the machine's load falls on both.
        rounds = [
            {
                name: time_once([CAIRN, "run", pipeline, *words, Path(scratch, name)])
                for name, pipeline in pipelines.items()
            }
            for _ in range(flags.repeats)
        ]
        rows: list[list[Cell]] = [
            [
                name,
                statistics.median(costs[name].wall_s for costs in rounds),
                statistics.median(costs[name].cpu_s for costs in rounds),
                statistics.median(costs[name].peak_mb for costs in rounds),
            ]
            for name in pipelines
        ]
        page_kb = Path(scratch, "with/report.html").stat().st_size // 1000
        title = f"{flags.input.name}, medians; the page has {page_kb} kB"
        print_table(title, ["report", "wall s", "CPU s", "peak MB"], rows)
