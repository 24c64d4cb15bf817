"""Makes a site's maps: a day's start and end, and the latest."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .folders import Site
from .records import Merge, read_merge, read_outcome, write_atomically, write_record

REFUSED = 2  # Cairn's status for bad input.
MOST_DAYS_SEARCHED = 60


@dataclass(frozen=True)
class Contribution:
    key: str
    map: Path
    parents: list[Path]  # Among which its common parent with the site's map is looked for.


def count_objects(cairn: str, path: Path) -> int | None:
    """None if it is no map."""
    shown = subprocess.run([cairn, "map", "show", path], capture_output=True, text=True, errors="replace")
    if shown.returncode == REFUSED:
        return None
    shown.check_returncode()
    return int(re.findall(r"^objects: (\d+)", shown.stdout, re.MULTILINE)[0])


def merge_two(cairn: str, first: Path, second: Contribution, output: Path) -> list[str]:
    """Writes `output` unless the merge is refused, and gives the warnings or the error."""
    command: list[str | Path] = [cairn, "map", "merge", first, second.map, "--output", output]
    parents = [f"--parent={parent}" for parent in second.parents if parent.exists()]
    # Without its parent a map is still merged, only more cautiously.
    attempts: list[list[str]] = [parents, []] if parents else [[]]
    for flags in attempts:
        done = subprocess.run([*command, *flags], capture_output=True, text=True, errors="replace")
        if done.returncode != REFUSED:
            done.check_returncode()
            break
    return [
        re.sub(r"^\w+: ", "", line).replace(str(first), "the site's map") for line in done.stderr.splitlines()
    ]


def largest_first(cairn: str, contributions: list[Contribution], messages: list[str]) -> list[Contribution]:
    """Those that have objects. The largest gives the frame, as the others overlap it best."""
    counts = {}
    for item in contributions:
        count = count_objects(cairn, item.map)
        if count is None:
            messages.append(f"{item.map} is left out: it is no whole map")
        elif count > 0:
            counts[item.key] = count
    return sorted((item for item in contributions if item.key in counts), key=lambda item: -counts[item.key])


def merge(cairn: str, base: Path | None, contributions: list[Contribution], output: Path) -> Merge:
    """A map that cannot be merged is reported and left out. With no objects, no map is written."""
    record: Merge = {"taken": [item.key for item in contributions], "messages": []}
    if base is None or not base.exists():
        contributions = largest_first(cairn, contributions, record["messages"])
        if not contributions:
            return record
        base = contributions.pop(0).map
    with tempfile.TemporaryDirectory() as scratch:
        for number, item in enumerate(contributions):
            step = Path(scratch, f"{number}.cairn")
            messages = merge_two(cairn, base, item, step)
            if step.exists():
                base = step
            else:
                messages = [f"{item.map} is left out: {' '.join(messages)}"]
            record["messages"] += messages
        write_atomically(output, base.read_bytes())
    return record


def deployments_of(site: Site, day: str) -> list[Contribution]:
    contributions = []
    for robot in site.finished_robots(day):
        outcome = read_outcome(site.outcome_file(day, robot))
        if outcome["status"] in ("ok", "warned"):
            parent = site.results / outcome["start"] / "start.cairn"
            contributions.append(
                Contribution(f"{day}/{robot}", site.results / day / robot / "map.cairn", [parent])
            )
    return contributions


def catch_up(cairn: str, site: Site, day: str | None, output: Path) -> Merge:
    """The map of the day before `day`, with what has come late and what people have given."""
    before = site.day_before(day)
    if before is None:
        return merge(cairn, None, [Contribution(*given, []) for given in site.given_maps().items()], output)
    ended = [site.results / past for past in site.line[: site.line.index(before) + 1]]
    records = [read_merge(folder / name) for folder in ended for name in ("start.json", "day.json")]
    taken = {key for record in records for key in record["taken"]}
    earlier_days = site.days[: site.days.index(before) + 1]
    offered = [item for past in earlier_days for item in deployments_of(site, past)]
    recent = ended[-MOST_DAYS_SEARCHED:]
    ancestors = [folder / name for folder in recent for name in ("start.cairn", "map.cairn")]
    offered += [Contribution(key, path, ancestors) for key, path in site.given_maps().items()]
    return merge(cairn, ended[-1] / "map.cairn", [item for item in offered if item.key not in taken], output)


def start_day(cairn: str, site: Site, day: str) -> None:
    write_record(
        site.results / day / "start.json", catch_up(cairn, site, day, site.results / day / "start.cairn")
    )


def end_day(cairn: str, site: Site, day: str) -> None:
    folder = site.results / day
    write_record(
        folder / "day.json",
        merge(cairn, folder / "start.cairn", deployments_of(site, day), folder / "map.cairn"),
    )
