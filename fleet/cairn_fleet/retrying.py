"""Makes failed deployments count as new."""

import shutil
from pathlib import Path

from .folders import Fleet, Site
from .records import read_outcome


def forget_failures_of(site: Site) -> None:
    has_later_success = False
    for day in reversed(site.days):
        robots = site.finished_robots(day)
        failed = [
            robot
            for robot in robots
            if robot in site.recorded.get(day, [])
            and read_outcome(site.outcome_file(day, robot))["status"] == "failed"
        ]
        has_later_success |= failed != robots
        if failed:
            for folder in Path(), site.results:
                shutil.rmtree(folder / ".state", ignore_errors=True)
        for robot in failed:
            site.outcome_file(day, robot).unlink()
        # Days on which nothing worked begin again, so that each builds on the one before.
        if not has_later_success and day in site.recorded:
            for name in "day.json", "map.cairn", "start.json", "start.cairn":
                (site.results / day / name).unlink(missing_ok=True)


def forget_failures(fleet: Fleet) -> None:
    for site in fleet.sites():
        forget_failures_of(site)
