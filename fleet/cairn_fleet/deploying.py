"""Runs one deployment. Its failure is a result like any other, so that the site goes on."""

import fcntl
import json
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

from .folders import Site
from .records import Outcome, Status, write_record
from .settings import as_words


def command_for(cairn: str, site: Site, day: str, robot: str, threads: str) -> list[str]:
    flags = site.settings.flags_of(robot)
    start = site.results / site.start_day_of(day) / "start.cairn"
    if start.exists():
        flags["map"] = str(start.resolve())
    else:
        flags["site"] = site.name
        if flags.get("start-pose") == "unknown":
            del flags["start-pose"]  # It defines the frame.
    flags |= {"output": str((site.results / day / robot).resolve()), "threads": threads}
    return [cairn, "run", site.settings.pipeline, *as_words(flags, site.recordings / day / robot)]


def attempt(command: list[str], site: Site, folder: Path, lock: int) -> tuple[str | None, bool]:
    """Gives the failure, if any, and whether something outside the run has caused it."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    timeout_s = site.settings.timeout_s
    with (folder / "log.txt").open("wb") as log:
        try:
            status = subprocess.run(
                command,
                cwd=site.recordings,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock],
                timeout=timeout_s,
            ).returncode
        except subprocess.TimeoutExpired:
            return (
                f"it was stopped after {timeout_s:g} s; raise timeout_s in fleet.toml if it needs longer",
                False,
            )
    if status < 0:
        return f"it was ended by {signal.Signals(-status).name}; check the machine's memory", True
    profile = folder / "profile.json"
    if profile.exists() and json.loads(profile.read_bytes())["interrupted"]:
        return "it was interrupted", True
    if status == 0 and not (folder / "map.cairn").exists():
        return "it wrote no map; choose a pipeline that does", False
    return (None if status == 0 else f"it ended with status {status}"), False


def outcome_of(log: str, failure: str | None, start: str, wall_s: float) -> Outcome:
    warnings = list(dict.fromkeys(re.findall(r"^warning: (.*)", log, re.MULTILINE)))
    found = re.search(r"^Map: \d+ objects \((\d+) found again", log, re.MULTILINE)
    status: Status = "unplaced" if not found else "warned" if warnings else "ok"
    if failure is not None:
        status, warnings = "failed", re.findall(r"^error: (.*)", log, re.MULTILINE) or [failure]
    return {
        "status": status,
        "messages": warnings[:10],
        "start": start,
        "found_again": int(found[1]) if found else 0,
        "wall_s": round(wall_s, 2),
    }


def deploy(cairn: str, site: Site, day: str, robot: str, threads: str) -> None:
    folder = site.results / day / robot
    command = command_for(cairn, site, day, robot, threads)
    folder.parent.mkdir(parents=True, exist_ok=True)
    # A run that has outlived a killed workflow holds this until it ends.
    with (folder.parent / f".{robot}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if site.outcome_file(day, robot).exists():
            return
        began = time.monotonic()
        failure, is_from_outside = attempt(command, site, folder, lock.fileno())
        if is_from_outside:
            failure, _ = attempt(command, site, folder, lock.fileno())
        log = (folder / "log.txt").read_text(errors="replace")
        outcome = outcome_of(log, failure, site.start_day_of(day), time.monotonic() - began)
        write_record(site.outcome_file(day, robot), outcome)
    if failure is not None:
        print(f"{folder} failed: {outcome['messages'][0]}")
