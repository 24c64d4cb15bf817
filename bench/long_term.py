"""Change, loop closure, fleets and the map's topology, on simulated measurements."""

import argparse
import csv
import itertools
import json
import math
import statistics
import tempfile
from pathlib import Path

from harness import Cell, Word, cairn, positive, print_table, progress, read_positions, score

Objects = dict[str, tuple[str, list[float]]]


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sites", type=positive, default=5, help="seeds, from 1")
    parser.add_argument("--only", choices=["change", "loop", "fleet", "topology"])


def deploy(out: Path, seed: int, deployment: int, before: Path | None, *settings: str) -> Path:
    words: list[Word] = ["--seed", seed, "--deployment", deployment, "--output", out]
    words += ["--map", before / "map.cairn"] if before else []
    for setting in settings:
        words += ["--set", setting]
    cairn("run", "simulated", *words)
    return out


def read_objects(path: Path) -> Objects:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {row["id"]: (row["class"], [float(row[axis]) for axis in "xyz"]) for row in rows}


def nearest_m(thing: tuple[str, list[float]], among: Objects) -> float:
    distances = (math.dist(thing[1], at) for label, at in among.values() if label == thing[0])
    return min(distances, default=math.inf)


def waypoint_spread_m(runs: list[Path]) -> list[float]:
    with (runs[0] / "truth/waypoints.csv").open(newline="") as file:
        waypoints = [(float(row["x"]), float(row["y"])) for row in csv.DictReader(file)]
    spread: list[float] = []
    for waypoint in waypoints:
        errors = []
        for run in runs:
            poses = zip(read_positions(run / "trajectory.tum"), read_positions(run / "truth/groundtruth.tum"))
            found, true = min(poses, key=lambda pair: math.dist(pair[1][:2], waypoint))
            errors.append([a - b for a, b in zip(found, true)])
        mean = [statistics.fmean(axis) for axis in zip(*errors)]
        spread += [math.dist(error, mean) for error in errors]
    return spread


def change(folder: Path, sites: int) -> None:
    gone, gone_retired, kept, kept_retired = 0, 0, 0, 0
    spreads: dict[float, list[float]] = {0: [], 0.15: []}
    for seed in range(1, sites + 1):
        progress(f"change, site {seed}")
        first = deploy(folder / "1", seed, 1, None)
        second = deploy(folder / "2", seed, 2, first)
        for share, spread in spreads.items():
            runs = [first, second]
            for number in (3, 4, 5):
                out = folder / str(number)
                runs.append(deploy(out, seed, number, runs[-1], f"source.changed_share={share}"))
            spread += waypoint_spread_m(runs)
        truth = read_objects(runs[-1] / "truth/objects.csv")
        after = read_objects(runs[-1] / "objects.csv")
        for name, thing in read_objects(second / "objects.csv").items():
            if nearest_m(thing, truth) > 1:
                gone, gone_retired = gone + 1, gone_retired + (name not in after)
            else:
                kept, kept_retired = kept + 1, kept_retired + (name not in after)
    print_table(
        "15% of the objects removed or moved, after three deployments",
        ["changed", "retired", "unchanged", "retired", "waypoint median, m", "without change, m"],
        [[gone, gone_retired, kept, kept_retired,
          statistics.median(spreads[0.15]), statistics.median(spreads[0])]],
    )  # fmt: skip


def loop(folder: Path, sites: int) -> None:
    """Without features the odometry's drift stays; the drive goes on 60 m past its start."""
    drifting = ["source.loop_length_m=1000", "source.frames=3030", "source.tracks=0"]
    drifting += ["source.yaw_drift_rad_per_m=0.00001"]
    rows: list[list[Cell]] = []
    for noise, seed in itertools.product((0.01, 0.02), range(1, sites + 1)):
        progress(f"loop, site {seed}")
        rows.append([noise, seed])
        for relocalize in ("false", "true"):
            settings = [f"source.odometry_sigma_share={noise}", f"objects.relocalize={relocalize}"]
            run = deploy(folder, seed, 1, None, *drifting, *settings)
            truth = run / "truth/groundtruth.tum"
            end_m = math.dist(read_positions(run / "trajectory.tum")[-1], read_positions(truth)[-1])
            rows[-1] += [end_m, score("trajectory", run / "trajectory.tum", truth)["ate_m"]]
    print_table(
        "A 1 km loop",
        [
            "odometry noise",
            "site",
            "end error open, m",
            "ATE open, m",
            "end error closed, m",
            "ATE closed, m",
        ],
        rows,
    )


def fleet(folder: Path, sites: int) -> None:
    rows: list[list[Cell]] = []
    for seed in range(1, sites + 1):
        progress(f"fleet, site {seed}")
        parent = deploy(folder / "parent", seed, 1, None, "source.frames=150")
        first, second = (deploy(folder / str(n), seed, n, parent) for n in (2, 4))
        in_sequence = read_objects(deploy(folder / "sequence", seed, 4, first) / "objects.csv")
        start = "site.start_pose=30 -20 2"
        stranger = deploy(folder / "stranger", seed, 4, None, start)
        rows.append([seed, len(in_sequence)])
        for other in second, stranger:
            flags = ["--parent", str(parent / "map.cairn")] if other == second else []
            merged, table = folder / "merged.cairn", folder / "merged.csv"
            maps = first / "map.cairn", other / "map.cairn"
            cairn("map", "merge", *maps, "--output", merged, *flags)
            cairn("map", "export", merged, "--output", table)
            offsets = [nearest_m(thing, in_sequence) for thing in read_objects(table).values()]
            rows[-1] += [len(offsets), statistics.median(offsets)]
    print_table(
        "Two robots' maps merged, against their deployments in sequence",
        [
            "site",
            "objects in sequence",
            "merged",
            "median offset, m",
            "merged without parent",
            "median offset, m",
        ],
        rows,
    )


def divergence_nats(run: Path) -> float:
    nodes = json.loads((run / "profile.json").read_text())["nodes"]
    return sum(int(node["counters"].get("divergence_millinats", 0)) for node in nodes) / 1000


def topology(folder: Path, sites: int) -> None:
    rows: list[list[Cell]] = []
    for name in ("independent", "tree"):
        divergences, sizes, spread, maps = [], [], [], []
        for seed in range(1, sites + 1):
            progress(f"{name}, site {seed}")
            runs: list[Path] = []
            for number in (1, 2, 3, 4):
                before = runs[-1] if runs else None
                runs.append(deploy(folder / str(number), seed, number, before, f"extractor.topology={name}"))
            divergences.append(divergence_nats(runs[0]))
            sizes.append((runs[-1] / "map.cairn").stat().st_size)
            spread += waypoint_spread_m(runs)
            maps.append(score("objects", runs[-1] / "map.cairn", runs[-1] / "truth/objects.csv"))
        objects = sum(scores["objects"] for scores in maps)
        inside = sum(scores["inside_95"] * scores["objects"] for scores in maps) / objects
        rows.append([name, statistics.fmean(divergences), sum(sizes) // objects])
        rows[-1] += [1000 * statistics.median(spread), inside]
    print_table(
        "The map's topology, over four deployments",
        ["topology", "KL of the first map, nats", "bytes per object", "waypoint median, mm", "inside_95"],
        rows,
    )


def run(flags: argparse.Namespace) -> None:
    for experiment in (change, loop, fleet, topology):
        if flags.only in (None, experiment.__name__):
            with tempfile.TemporaryDirectory() as scratch:
                experiment(Path(scratch), flags.sites)
