"""Makes new KITTI-layout sequences out of the frames of an existing one."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path


def link_frames(source: Path, frames: Sequence[int], folder: Path) -> None:
    """Plays these frames of `source` at its own rate, with their boxes. Images are linked."""
    source = source.resolve()
    for camera in ("image_0", "image_1"):
        images = sorted((source / camera).iterdir())
        (folder / camera).mkdir(parents=True)
        for number, frame in enumerate(frames):
            (folder / camera / f"{number:06}{images[frame].suffix}").symlink_to(images[frame])
    (folder / "calib.txt").symlink_to(source / "calib.txt")

    times = [float(word) for word in (source / "times.txt").read_text().split()]
    period_s = (times[-1] - times[0]) / (len(times) - 1)
    new_times = [f"{number * period_s:.6f}" for number in range(len(frames))]
    (folder / "times.txt").write_text("\n".join(new_times) + "\n")

    if not (source / "detections.csv").exists():
        return
    with (source / "detections.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    boxes = defaultdict(list)
    for time, *rest in rows:
        boxes[round(float(time), 3)].append(rest)
    with (folder / "detections.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for new_time, frame in zip(new_times, frames):
            writer.writerows([new_time, *rest] for rest in boxes[round(times[frame], 3)])


def to_and_fro(source: Path, length: int, folder: Path) -> None:
    """Drives `source` forwards and backwards for `length` frames."""
    last = len(list((source / "image_0").iterdir())) - 1
    link_frames(source, [last - abs(last - number % (2 * last)) for number in range(length)], folder)
