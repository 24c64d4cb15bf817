"""Pose latency, drops and the engine's share of the CPU, on a sequence played live."""

import argparse
import json
import tempfile
from pathlib import Path

from harness import Cell, add_sequence_flags, cairn, measure, positive, print_table, progress

SETTINGS: dict[str, list[str]] = {
    "default": [],
    "global adjustment at every keyframe": ["--set", "optimizer.global_interval=1"],
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_sequence_flags(parser)
    parser.add_argument("--speed", type=float, default=2)
    parser.add_argument("--repeats", type=positive, default=3, help="runs of each setting")


def play(flags: argparse.Namespace, settings: list[str], baseline_ms: float) -> list[Cell]:
    with tempfile.TemporaryDirectory() as output:
        words = ["--input", flags.input, "--classes", flags.classes, "--speed", flags.speed]
        cairn("run", "live", "--output", output, *words, *settings)
        profile = json.loads(Path(output, "profile.json").read_text())
    nodes = {node["name"]: node for node in profile["nodes"]}
    latency = nodes["online"]["from_source_ms"]
    # All that the process used outside the nodes counts as the engine's, idle spinning included.
    outside_s = profile["cpu_s"] - sum(node["cpu_s"] for node in nodes.values())
    serialization_s = sum(node["serialization_s"] for node in nodes.values())
    return [
        profile["ticks"],
        nodes["source"]["drops"],
        latency["p50"],
        latency["p99"],
        latency["p99"] / baseline_ms,
        100 * outside_s / profile["cpu_s"],
        100 * serialization_s / profile["cpu_s"],
        sum(node["finish_s"] for node in nodes.values()),
    ]


def run(flags: argparse.Namespace) -> None:
    if flags.input is None:
        progress("live: skipped; give --input or set CAIRN_TEST_DATA")
        return
    baseline_ms = float(measure("baseline", flags.input))
    rows: list[list[Cell]] = [
        [name, *play(flags, settings, baseline_ms)]
        for name, settings in SETTINGS.items()
        for _ in range(flags.repeats)
    ]
    print_table(
        f"{flags.input.name} at {flags.speed:g} times its rate; B = {baseline_ms:.1f} ms",
        ["setting", "frames", "dropped", "pose p50 ms", "pose p99 ms", "p99 / B"]
        + ["engine % of CPU", "serialisation % of CPU", "finish s"],
        rows,
    )
