"""the paper's experiments and ablations, on the simulated site"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from harness import (
    ROOT,
    Cell,
    Scores,
    Word,
    cairn,
    positive,
    print_table,
    progress,
    read_positions,
    score,
)

CHI_SQUARE_95 = 7.815  # With three degrees of freedom.
ABLATIONS = ("no_shape_prior", "no_visual_features", "no_long_term_map")
TRAJECTORY = ("least_covered", "ate_m", "ate_deg", "unaligned_error_m")
WAYPOINTS = ("waypoint_median_m", "waypoint_worst_m", "waypoint_median_deg", "waypoint_worst_deg")
OBJECTS = ("objects", "median_centre_error_m", "median_iou", "estimates_per_found_object", "recall")


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--deployments", type=positive, default=16, help="drives at each site (default: 16)")
    add("--frames", type=positive, help="frames in each drive (default: one lap)")
    add("--seed", type=int, default=1, help="the rendered site, and the first pooled (default: 1)")
    add("--sites", type=positive, default=6, help="sites pooled for uncertainty (default: 6)")
    add("--only", choices=("ablations", "uncertainty"), help="run one part")
    add("--threads", type=positive, help="for each run (default: one for each core)")
    add("--keep", type=Path, metavar="DIR", help="keep the drives and results in this new folder")


def run_series(flags: argparse.Namespace, pipeline: Word, results: Path, *words: Word) -> None:
    threads = ["--threads", flags.threads] if flags.threads else []
    cairn("series", pipeline, "--output", results, *words, *threads)


def run_variants(flags: argparse.Namespace, work: Path) -> dict[str, Scores]:
    """Scores the full method and each ablation on the same rendered drives."""
    site = work / "site"
    progress(f"rendering {flags.deployments} drives")
    size = ["--deployments", flags.deployments, "--frames", flags.frames or 0]
    cairn("simulate", "--output", site, "--seed", flags.seed, *size)
    drives = [site / f"drive{number:02}" for number in range(1, flags.deployments + 1)]

    pipelines: dict[str, Word] = {"full": "offline"}
    pipelines |= {name: ROOT / f"pipelines/ablations/{name}.toml" for name in ABLATIONS}
    variants = {}
    for name, pipeline in pipelines.items():
        progress(f"mapping: {name}")
        run_series(flags, pipeline, work / name, *drives)
        variants[name] = score("series", work / name, site)
    return variants


def report_ablations(flags: argparse.Namespace, work: Path) -> None:
    variants = run_variants(flags, work)
    for title, keys in (
        ("Trajectory accuracy", TRAJECTORY),
        ("Consistency at waypoints", WAYPOINTS),
        ("Objects in the last map", OBJECTS),
    ):
        rows = ([name, *(scores[key] for key in keys)] for name, scores in variants.items())
        print_table(title, ["variant", *keys], rows)

    def map_bytes(drive: Scores) -> int:
        return Path(work, "full", drive["name"], "map.cairn").stat().st_size

    columns = ("name", "ate_m", "ate_deg", *OBJECTS)
    print_table(
        "The full method, by deployment",
        [*columns, "map_bytes"],
        ([*map(drive.get, columns), map_bytes(drive)] for drive in variants["full"]["deployments"]),
    )


def coverage_row(deployments: int, sites: list[Path]) -> list[Cell]:
    results = [site / str(deployments) for site in sites]
    maps = [score("objects", out / "map.cairn", out / "truth/objects.csv") for out in results]
    shares = [(scores["inside_95"], scores["objects"]) for scores in maps if scores["objects"]]
    if not shares:
        return [deployments, 0, None, None, None]
    objects = sum(count for _, count in shares)
    pooled = sum(share * count for share, count in shares) / objects
    return [deployments, objects, pooled, min(shares)[0], max(shares)[0]]


def squared_distance(error: list[float], covariance: list[list[float]]) -> float:
    """Mahalanobis's, by eliminating one axis after the other."""
    if not error:
        return 0
    pivot, *rows = covariance
    gains = [row[0] / pivot[0] for row in rows]
    rest = [value - gain * error[0] for value, gain in zip(error[1:], gains)]
    given = [[a - gain * b for a, b in zip(row[1:], pivot[1:])] for row, gain in zip(rows, gains)]
    return error[0] ** 2 / pivot[0] + squared_distance(rest, given)


def live_poses_inside(site: Path, deployment: int, words: list[Word]) -> list[bool]:
    """Runs a deployment again. For each confirmed pose, whether its region holds the truth."""
    out = site / f"live{deployment}"
    if deployment > 1:
        words = [*words, "--map", site / f"{deployment - 1}/map.cairn"]
    words = [*words, "--deployment", deployment, "--set", "online.print=true"]
    lines = cairn("run", "simulated", "--output", out, *words).splitlines()
    poses = [json.loads(line) for line in lines if line.startswith('{"t"')]
    return [
        squared_distance(
            [pose[axis] - true for axis, true in zip("xyz", truth)],
            [pose["covariance"][6 * row : 6 * row + 3] for row in range(3)],
        )
        < CHI_SQUARE_95
        for pose, truth in zip(poses, read_positions(out / "truth/groundtruth.tum"))
        if pose["placed"] == "confirmed" and pose["covariance"][0] > 0
    ]


def report_uncertainty(flags: argparse.Namespace, work: Path) -> None:
    """Pools sites, because the objects of one map share its drift."""
    sites = []
    poses: dict[int, list[bool]] = {count: [] for count in sorted({1, flags.deployments})}
    for seed in range(flags.seed, flags.seed + flags.sites):
        progress(f"uncertainty: site {seed}")
        sites.append(work / f"uncertainty/seed{seed}")
        words: list[Word] = ["--seed", seed, "--set", f"source.frames={flags.frames or 0}"]
        each: list[Word] = ["--deployment", "{deployment}", *range(1, flags.deployments + 1)]
        run_series(flags, "simulated", sites[-1], *words, *each)
        for count, inside in poses.items():
            inside += live_poses_inside(sites[-1], count, words)
    print_table(
        f"True centres inside the 95% regions ({flags.sites} sites, simulated measurements)",
        ["deployments", "objects", "inside_95", "lowest site", "highest site", "live poses"],
        ([*coverage_row(count, sites), fmean(inside) if inside else None] for count, inside in poses.items()),
    )


def run(flags: argparse.Namespace) -> None:
    # A series would resume from the results of an older build.
    if flags.keep and flags.keep.exists():
        sys.exit(f"{flags.keep} exists; give --keep a new folder")
    length = f"{flags.frames} frames" if flags.frames else "one lap"
    print(f"## Simulated site, seed {flags.seed}: {flags.deployments} deployments of {length}\n")
    with tempfile.TemporaryDirectory(prefix="cairn-bench-") as scratch:
        work = (flags.keep or Path(scratch)).absolute()
        if flags.only != "uncertainty":
            report_ablations(flags, work)
        if flags.only != "ablations":
            report_uncertainty(flags, work)
