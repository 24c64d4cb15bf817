"""The CPU time of each stage's kernel, by Google Benchmark."""

import argparse
import json

from harness import measure, print_table


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--filter", default=".", help="a regular expression for the kernels")


def run(flags: argparse.Namespace) -> None:
    output = measure("kernels", "--benchmark_format=json", f"--benchmark_filter={flags.filter}")
    rows = [[case["name"], case["cpu_time"] / 1000] for case in json.loads(output)["benchmarks"]]
    print_table("Kernels, on simulated data", ["kernel", "CPU µs"], rows)
