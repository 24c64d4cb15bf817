"""What the folders hold, and what each job must wait for. Results are in the current folder.

A site's maps form one line: each day starts from the day before, and ends in a merge. A day that has
ended never changes. What arrives late for it joins the line at the next day's start.
"""

import os
import re
from functools import cached_property
from pathlib import Path

from .records import digest, write_atomically
from .settings import Settings, SettingsError

RECORDING_ENDINGS = ".bag", ".mcap", ".db3"
USABLE_NAME = re.compile(r"\w[\w .+@:-]*")
OWN_NAMES = re.compile(r"(start|day)\.json|(start|map)\.cairn|health\.json|index\.html")
NAME_RULE = "give it a name of letters, digits, spaces and _ . + @ : - that no result file has"


def in_order(names: set[str]) -> list[str]:
    """With day10 after day9."""
    return sorted(names, key=lambda name: (re.sub(r"\d+", lambda n: n[0].zfill(20), name), name))


def names_in(folder: Path, problems: list[str], endings: tuple[str, ...] = ()) -> set[str]:
    """The folders in it, and the files with one of the endings."""
    try:
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith(".")]
    except FileNotFoundError:
        return set()
    except OSError as error:
        problems.append(f"{folder} cannot be read: {error.strerror}")
        return set()
    names = set()
    for entry in sorted(entries, key=lambda entry: entry.name):
        if entry.is_symlink() and not os.path.exists(entry):
            problems.append(f"{entry.path} is a link to nothing, and is left out; mend it")
        elif not entry.is_dir() and not entry.name.endswith(endings):
            continue
        elif USABLE_NAME.fullmatch(entry.name) and not OWN_NAMES.fullmatch(entry.name):
            names.add(entry.name)
        else:
            problems.append(f"{entry.path!r} is left out; {NAME_RULE}")
    return names


class Site:
    def __init__(self, recordings: Path, name: str) -> None:
        self.name = name
        self.recordings = recordings / name
        self.results = Path(name)
        self.problems: list[str] = []
        self.settings = Settings()
        self.recorded: dict[str, list[str]] = {}  # The robots of each day.
        try:
            self.settings.add_file(recordings / "fleet.toml")
            self.settings.add_file(self.recordings / "fleet.toml")
        except SettingsError as error:
            self.problems.append(f"{error}. Nothing new runs until that is mended")
            return
        for day in in_order(names_in(self.recordings, self.problems)):
            if robots := names_in(self.recordings / day, self.problems, RECORDING_ENDINGS):
                self.recorded[day] = in_order(robots)

    @cached_property
    def days(self) -> list[str]:
        """Those whose recordings have been archived since are among them."""
        return in_order(set(self.recorded) | names_in(self.results, []))

    @cached_property
    def line(self) -> list[str]:
        """The days that have or will have a map. One that came after a later one began has none."""
        line: list[str] = []
        has_later_begun = False
        for day in reversed(self.days):
            has_begun = (self.results / day / "start.json").exists()
            has_later_begun |= has_begun
            if has_begun or (not has_later_begun and day in self.recorded):
                line.append(day)
        return line[::-1]

    def start_day_of(self, day: str) -> str:
        return next(later for later in self.days[self.days.index(day) :] if later in self.line)

    def day_before(self, day: str | None) -> str | None:
        """None stands for the day to come."""
        earlier = self.line if day is None else self.line[: self.line.index(day)]
        return earlier[-1] if earlier else None

    def outcome_file(self, day: str, robot: str) -> Path:
        return self.results / day / robot / "outcome.json"

    def finished_robots(self, day: str) -> list[str]:
        robots = in_order(names_in(self.results / day, []))
        return [robot for robot in robots if self.outcome_file(day, robot).exists()]

    def given_maps(self) -> dict[str, Path]:
        """The maps that people have put into the site's folder, by a name that their content decides."""
        maps = [*sorted(self.recordings.glob("[!.]*.cairn")), *sorted(self.results.glob(".edited/*.cairn"))]
        return {f"map {digest(path.read_bytes())}": path for path in maps if path.is_file()}

    def adopt_edit_of_latest_map(self) -> None:
        """The latest map is written anew at each run, so a change to it is kept as a given map."""
        latest, written = self.results / "map.cairn", self.results / ".written"
        if not latest.is_file() or not written.exists():
            return
        content = latest.read_bytes()
        if digest(content) not in written.read_text().split():
            write_atomically(self.results / ".edited" / f"{digest(content)}.cairn", content)

    def write_latest_map(self, content: bytes) -> None:
        """Whenever this is cut off, `.written` names the map that is there."""
        latest = self.results / "map.cairn"
        self.adopt_edit_of_latest_map()
        before = digest(latest.read_bytes()) if latest.is_file() else ""
        write_atomically(self.results / ".written", f"{before} {digest(content)}".encode())
        write_atomically(latest, content)

    def awaited_by_start(self, day: str) -> list[str]:
        return [] if (self.results / day / "start.json").exists() else self._awaited_before(day)

    def awaited_by_latest_map(self) -> list[str]:
        return self._awaited_before(None)

    def awaited_by_deployment(self, day: str, robot: str) -> list[str]:
        if self.outcome_file(day, robot).exists():
            return []
        return [str(self.results / self.start_day_of(day) / "start.json")]

    def awaited_by_merge(self, day: str) -> list[str]:
        if (self.results / day / "day.json").exists():
            return []
        outcomes = [self.outcome_file(day, robot) for robot in self.recorded.get(day, [])]
        return [str(path) for path in (self.results / day / "start.json", *outcomes)]

    def _awaited_before(self, day: str | None) -> list[str]:
        before = self.day_before(day)
        return [] if before is None else [str(self.results / before / "day.json"), *self._late_outcomes]

    @cached_property
    def _late_outcomes(self) -> list[str]:
        open_days = {day for day in self.line if not (self.results / day / "day.json").exists()}
        outcomes = [
            self.outcome_file(day, robot)
            for day, robots in self.recorded.items()
            if day not in open_days
            for robot in robots
        ]
        return [str(path) for path in outcomes if not path.exists()]

    @cached_property
    def state(self) -> str:
        """Changes with whatever should change the site's latest map or its health."""
        return digest(ascii((self.recorded, list(self.given_maps()), self.problems)).encode())

    def state_file(self) -> str:
        return f"{self.name}/.state/{self.state}"


class Fleet:
    def __init__(self, recordings: Path) -> None:
        self.recordings = recordings
        self.problems: list[str] = []
        self._sites: dict[str, Site] = {}

    def site(self, name: str) -> Site:
        if name not in self._sites:
            self._sites[name] = Site(self.recordings, name)
        return self._sites[name]

    @cached_property
    def names(self) -> list[str]:
        return in_order(names_in(self.recordings, self.problems) | names_in(Path(), []))

    def unused_robot_settings(self) -> list[str]:
        named = {robot for site in self.sites() for robot in site.settings.robots}
        seen = {robot for site in self.sites() for robots in site.recorded.values() for robot in robots}
        return [
            f"no recording has the name of [robots.{robot}] in fleet.toml" for robot in sorted(named - seen)
        ]

    def sites(self) -> list[Site]:
        return [self.site(name) for name in self.names]

    def index_state_file(self) -> str:
        states = [site.state_file() for site in self.sites()]
        return f".state/{digest(ascii((states, self.problems, self.unused_robot_settings())).encode())}"
