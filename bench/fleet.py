"""What the fleet's workflow costs beside its deployments, and how its planning grows."""

import argparse
import json
import os
import shutil
import tempfile
import time
from pathlib import Path

from harness import CAIRN, ROOT, Cell, call, positive, print_table, progress

SETTINGS = """pipeline = "simulated"
flags = { input = false, set = ["source.frames=120", "source.tracks=0"] }
robots = { r1.deployment = 1, r2.deployment = 2 }
"""


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sites", type=positive, default=1000, help="for the planning")
    parser.add_argument("--days", type=positive, default=20)


def add_day(site: Path, day: int) -> None:
    for robot in "r1", "r2":
        (site / f"day{day}" / robot).mkdir(parents=True)


def timed_s(folder: Path, *flags: str) -> float:
    began = time.monotonic()
    call(
        ROOT / "fleet/cairn-fleet",
        folder / "in",
        folder / "out",
        "--cairn",
        CAIRN,
        "--cores",
        "1",
        "--quiet",
        *flags,
    )
    return time.monotonic() - began


def run(flags: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for day in range(flags.days):
            add_day(folder / "in/site0", day)
        (folder / "in/fleet.toml").write_text(SETTINGS)
        progress("fleet, one site")
        all_s = timed_s(folder)
        own_s = sum(json.loads(path.read_bytes())["wall_s"] for path in folder.glob("out/*/*/*/outcome.json"))
        rows: list[list[Cell]] = [
            ["a site-day of two robots, without their runs", (all_s - own_s) / flags.days]
        ]

        progress(f"fleet, {flags.sites} sites")
        for site in range(1, flags.sites):
            for part in "in", "out":
                shutil.copytree(folder / part / "site0", folder / part / f"site{site}", copy_function=os.link)
        rows.append([f"writing the index of {flags.sites} sites with {flags.days} days", timed_s(folder)])
        rows.append(["finding that nothing is new", timed_s(folder)])
        for site in range(flags.sites):
            add_day(folder / f"in/site{site}", flags.days)
        rows.append(["planning a new day for each", timed_s(folder, "--dry-run")])
        print_table("The workflow on one core", ["task", "wall s"], rows)
