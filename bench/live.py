"""Pose latency, drops and the engine's share of the CPU, on a sequence played live."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import CAIRN, Cell, add_sequence_flags, call, measure, positive, print_table, progress

SETTINGS: dict[str, list[str]] = {
    "default": [],
    "global adjustment at every keyframe": ["--set", "optimizer.global_interval=1"],
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_sequence_flags(parser)
    parser.add_argument("--speed", type=float, default=2)
    parser.add_argument("--program", type=Path, default=CAIRN, help="another build to measure")
    parser.add_argument("--repeats", type=positive, default=3, help="runs of each setting")


def play(flags: argparse.Namespace, settings: list[str], baseline_ms: float) -> list[Cell]:
    with tempfile.TemporaryDirectory() as output:
        words = ["--input", flags.input, "--classes", flags.classes, "--speed", flags.speed]
        call(flags.program, "run", "live", "--output", output, *words, *settings)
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


def idle_cpu_ms_per_s(flags: argparse.Namespace) -> float:
    """While the run waits for its second frame."""
    span_s = 5

    def used_ms(pid: int) -> float:
        threads = Path(f"/proc/{pid}/task").iterdir()
        return 1e-6 * sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads)

    with tempfile.TemporaryDirectory() as output:
        command = [
            flags.program,
            "run",
            "live",
            "--input",
            flags.input,
            "--output",
            output,
            "--speed",
            "0.001",
        ]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            time.sleep(1)
            before_ms = used_ms(process.pid)
            time.sleep(span_s)
            after_ms = used_ms(process.pid)
            if process.poll() is not None:
                sys.exit(
                    f"{flags.program} ended with status {process.returncode} while it should have waited"
                )
            process.terminate()
    return (after_ms - before_ms) / span_s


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
    print(f"Idle: {idle_cpu_ms_per_s(flags):.2f} ms of CPU time a second\n")
