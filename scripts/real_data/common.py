"""Running Cairn and its scorers, and holding a figure against its target."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CAIRN = ROOT / "build/cairn"

Scores = dict[str, float | None]


@dataclass(frozen=True)
class Check:
    """A figure with its target. One without a target is only reported."""

    name: str
    value: float | None
    at_least: float | None = None
    at_most: float | None = None

    def passed(self) -> bool:
        return (
            self.value is not None
            and (self.at_least is None or self.value >= self.at_least)
            and (self.at_most is None or self.value <= self.at_most)
        )

    def __str__(self) -> str:
        bounds = {"at least": self.at_least, "at most": self.at_most}
        target = ", ".join(f"{k} {bound:.6g}" for k, bound in bounds.items() if bound is not None)
        verdict = "FAIL" if not self.passed() else "ok" if target else ""
        value = "undefined" if self.value is None else f"{self.value:.6g}"
        return f"{verdict:5}{self.name:52}{value:>9}  {target}".rstrip()


def cairn(*words: str | Path) -> str:
    done = subprocess.run([CAIRN, *words], capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        sys.exit(f"cairn {' '.join(map(str, words))}: status {done.returncode}\n{done.stderr}")
    return done.stdout


def score(kind: str, estimate: Path, truth: Path) -> Scores:
    scores: Scores = json.loads(cairn("eval", kind, estimate, truth, "--json"))
    return scores


def run_stereo(sequence: Path, out: Path, *flags: str) -> Scores:
    cairn("run", "offline", "--input", sequence, "--output", out, *flags)
    return score("trajectory", out / "trajectory.tum", sequence)


def objects_command(folder: Path, out: Path) -> list[str | Path]:
    command: list[str | Path] = ["run", "objects", "--classes", "cars", "--output", out]
    return command + ["--calibration", folder / "camera.yaml", "--detections", folder / "detections.csv"]


def positions_in(trajectory: Path) -> list[list[float]]:
    rows = [line.split() for line in trajectory.read_text().splitlines()]
    return [[float(word) for word in row[1:4]] for row in rows if row[0][0] != "#"]


def tool_beside(recording: Path, name: str) -> Path:
    tool = recording.parent.parent / "tools" / name
    if not tool.exists():
        sys.exit(f"{tool} is missing; CAIRN_TEST_DATA must hold data/ and tools/")
    return tool
