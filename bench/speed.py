"""The offline pipeline beside B and, if given, beside another system."""

import argparse
import json
import shlex
import tempfile
from pathlib import Path

from harness import CAIRN, Cell, Word, add_sequence_flags, measure, positive, print_table, progress
from timing import time_commands


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_sequence_flags(parser)
    parser.add_argument("--repeats", type=positive, default=9)
    parser.add_argument("--detector", type=Path, help="also time a run with this model")
    parser.add_argument("--other", help="another system's command; {} stands for the sequence")


def print_nodes(profile: Path) -> None:
    measured = json.loads(profile.read_text())
    per_frame = 1000 / measured["ticks"]
    rows: list[list[Cell]] = [
        [node["name"], node["cpu_s"] * per_frame, node["finish_s"]] for node in measured["nodes"]
    ]
    print_table("Nodes, on one thread", ["node", "CPU ms per frame", "of that, s at the end"], rows)


def run(flags: argparse.Namespace) -> None:
    if flags.input is None:
        progress("speed: skipped; give --input or set CAIRN_TEST_DATA")
        return
    frames = len(list((flags.input / "image_0").iterdir()))
    baseline_ms = min(float(measure("baseline", flags.input)) for _ in range(2))
    in_b = 1000 / frames / baseline_ms
    with tempfile.TemporaryDirectory() as output:
        offline: list[Word] = [CAIRN, "run", "offline", "--input", flags.input, "--output", output]
        offline += ["--classes", flags.classes, "--threads"]
        commands = {"Cairn, 2 threads": [*offline, 2], "Cairn, 1 thread": [*offline, 1]}
        # What the machine itself gains from its second core.
        alone = [shlex.join(map(str, [*offline, 1])).replace(output, f"{output}/{n}") for n in (1, 2)]
        commands["two such runs at once"] = ["sh", "-c", "{} & {} && wait $!".format(*alone)]
        if flags.detector:
            elsewhere = [f"{output}/3" if word == output else word for word in offline]
            commands["with the detector"] = [*elsewhere, 2, "--detector", flags.detector]
        if flags.other:
            words = shlex.split(flags.other)
            commands["other"] = [word.replace("{}", str(flags.input)) for word in words]
        costs = dict(zip(commands, time_commands(list(commands.values()), flags.repeats)))
        print_table(
            f"{flags.input.name}, {frames} frames; B = {baseline_ms:.1f} ms",
            ["system", "wall s", "wall / B", "CPU / B", "peak MB"],
            [[name, c.wall_s, c.wall_s * in_b, c.cpu_s * in_b, c.peak_mb] for name, c in costs.items()],
        )
        print_nodes(Path(output, "profile.json"))
