"""The small JSON files in which jobs say what they did."""

import hashlib
import json
import os
from pathlib import Path
from typing import Literal, TypedDict

Status = Literal["ok", "warned", "unplaced", "failed"]


class Outcome(TypedDict):
    """Of one deployment. It is `unplaced` if the map never bore its poses out."""

    status: Status
    messages: list[str]
    start: str  # The day whose start.cairn it left with.
    found_again: int
    wall_s: float


class Merge(TypedDict):
    """Of one map of the site. `taken` names what went into it, or was refused for good."""

    taken: list[str]
    messages: list[str]


def read_outcome(path: Path) -> Outcome:
    outcome: Outcome = json.loads(path.read_bytes())
    return outcome


def read_merge(path: Path) -> Merge:
    merge: Merge = json.loads(path.read_bytes())
    return merge


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pending = path.with_name(f".{path.name}.pending")
    with pending.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    pending.replace(path)


def write_record(path: Path, record: object) -> None:
    write_atomically(path, json.dumps(record, indent=2).encode() + b"\n")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
