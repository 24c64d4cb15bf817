"""The engine's cost for each hop, and its memory when the source outruns the sink."""

import argparse
import json
import statistics

from harness import Cell, measure, positive, print_table


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeats", type=positive, default=3, help="runs behind each median")


def run(flags: argparse.Namespace) -> None:
    hops: list[list[Cell]] = []
    for threads in (1, 2):
        runs = [json.loads(measure("engine", "hops", threads)) for _ in range(flags.repeats)]
        medians = [statistics.median(r[key] for r in runs) for key in ("engine_us", "bare_us")]
        hops.append([threads, *medians])
    print_table("Microseconds for each hop", ["threads", "Cairn", "bare oneTBB"], hops)

    memory: list[list[Cell]] = []
    for mode in ("offline", "live"):
        for ticks in (100, 1000):
            # The warning about the first drop comes before the result.
            result = json.loads(measure("engine", mode, ticks).splitlines()[-1])
            memory.append([mode, result["ticks"], result["drops"], result["peak_mb"]])
    print_table(
        "A source of 1 MB frames, 100 times faster than its sink",
        ["mode", "ticks", "dropped", "peak MB"],
        memory,
    )
