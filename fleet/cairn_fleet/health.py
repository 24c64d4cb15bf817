"""Sums a site up for the index page, which then need not open its days."""

import json
import tempfile
from pathlib import Path
from typing import TypedDict

from .folders import Site
from .merging import catch_up, count_objects
from .records import Outcome, read_merge, read_outcome, write_record

DAYS_SHOWN = 14


class Day(TypedDict):
    name: str
    deployments: dict[str, Outcome]
    messages: list[str]


class Health(TypedDict):
    days: int
    objects: int
    map_bytes: int
    problems: list[str]
    recent: list[Day]  # The latest first.


def day_of(site: Site, day: str) -> Day:
    records = [site.results / day / name for name in ("start.json", "day.json")]
    return {
        "name": day,
        "deployments": {
            robot: read_outcome(site.outcome_file(day, robot)) for robot in site.finished_robots(day)
        },
        "messages": [
            line for record in records if record.exists() for line in read_merge(record)["messages"]
        ],
    }


def update_site(cairn: str, site: Site) -> None:
    """Writes the site's latest map and its health."""
    latest = site.results / "map.cairn"
    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, "map.cairn")
        messages = catch_up(cairn, site, None, made)["messages"]
        if made.exists():
            site.write_latest_map(made.read_bytes())
    if not site.days and not site.problems:
        messages.append(f"{site.recordings} holds no DAY/ROBOT; put each recording two folders below it")
    health: Health = {
        "days": len(site.days),
        "objects": count_objects(cairn, latest) or 0,
        "map_bytes": latest.stat().st_size if latest.exists() else 0,
        "problems": site.problems + messages,
        "recent": [day_of(site, day) for day in site.days[::-1][:DAYS_SHOWN]],
    }
    write_record(site.results / "health.json", health)


def read_health(site: str) -> Health:
    health: Health = json.loads(Path(site, "health.json").read_bytes())
    return health
