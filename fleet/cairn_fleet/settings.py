"""fleet.toml: how a site's deployments are run."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path

Value = str | int | float | bool | list[str]
OWN_FLAGS = "output", "map", "site", "threads"


class SettingsError(Exception):
    pass


@dataclass
class Settings:
    pipeline: str = "offline"
    timeout_s: float = 6 * 3600
    flags: dict[str, Value] = field(default_factory=dict)
    robots: dict[str, dict[str, Value]] = field(default_factory=dict)

    def add_file(self, path: Path) -> None:
        """What the file says wins over what was there."""
        if not path.exists():
            return
        try:
            for key, value in tomllib.loads(read_text(path)).items():
                self._add(key, value)
        except (OSError, ValueError, RecursionError, SettingsError) as error:
            raise SettingsError(f"{path}: {error}") from error

    def _add(self, key: str, value: object) -> None:
        if key == "pipeline" and isinstance(value, str):
            self.pipeline = value
        elif key == "timeout_s" and isinstance(value, int | float) and 0 < value < 1e6:
            self.timeout_s = value
        elif key == "flags":
            self.flags |= checked_flags(value, key)
        elif key == "robots" and isinstance(value, dict):
            for robot, flags in value.items():
                self.robots.setdefault(robot, {}).update(checked_flags(flags, f"robots.{robot}"))
        else:
            raise SettingsError(
                f"{key!r} is unknown or has a wrong value; the file takes pipeline = 'NAME', "
                "timeout_s = SECONDS, [flags] and [robots.NAME]"
            )

    def flags_of(self, robot: str) -> dict[str, Value]:
        usual: dict[str, Value] = {} if self.pipeline == "objects" else {"input": "{recording}"}
        return usual | self.flags | self.robots.get(robot, {})


def read_text(path: Path) -> str:
    content = path.read_bytes()
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def checked_flags(table: object, name: str) -> dict[str, Value]:
    if not isinstance(table, dict):
        raise SettingsError(f"{name} should be a table of flags, under the line [{name}]")
    flags = {key.lstrip("-").replace("_", "-"): value for key, value in table.items()}
    for key, value in flags.items():
        if key in OWN_FLAGS:
            raise SettingsError(f"the workflow sets {key!r} itself; take it out of [{name}]")
        items = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str | int | float) for item in items):
            raise SettingsError(f"{key!r} in [{name}] should be text, a number, true or a list")
    return flags


def as_words(flags: dict[str, Value], recording: Path) -> list[str]:
    """A list repeats its flag, and false leaves it out."""
    words = []
    for key, value in flags.items():
        items: list[Value] = [*value] if isinstance(value, list) else [value]
        for item in items:
            if item is True:
                words.append(f"--{key}")
            elif item is not False:
                words.append(f"--{key}={str(item).replace('{recording}', str(recording))}")
    return words
