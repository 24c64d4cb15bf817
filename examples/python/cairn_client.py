#!/usr/bin/python3
"""Sends boxes and hints to a live Cairn, and reads its poses. It needs only pyzmq.

Start Cairn with `--inbox 7401 --publish 7402`. Use the class from your own detector, or run this file.
"""

import argparse
import csv
import json
from collections import defaultdict
from typing import Any

import zmq

Box = dict[str, str | float]
CORNERS = ("x_min", "y_min", "x_max", "y_max")


class Cairn:
    def __init__(self, inbox: str, poses: str) -> None:
        self._context = zmq.Context()
        self._inbox = self._context.socket(zmq.PUSH)
        self._inbox.connect(inbox)
        self._poses = self._context.socket(zmq.SUB)
        self._poses.subscribe("pose")
        self._poses.connect(poses)

    def send_boxes(self, t_ns: int, boxes: list[Box]) -> None:
        """`t_ns` is the image's time. Each box has a class, a confidence and its CORNERS."""
        self._inbox.send_json({"t_ns": t_ns, "boxes": boxes})

    def send_hint(self, x: float, y: float, yaw: float) -> None:
        self._inbox.send_json({"hint": {"x": x, "y": y, "yaw": yaw}})

    def next_pose(self, timeout_s: float) -> tuple[int, dict[str, Any]] | None:
        """A frame's time and its pose. Act on the pose only if its `placed` is "confirmed"."""
        if not self._poses.poll(round(1000 * timeout_s)):
            return None
        line = json.loads(self._poses.recv_multipart()[1])
        return line["t_ns"], line["message"]

    def close(self) -> None:
        self._context.destroy(linger=1000)


def replay(cairn: Cairn, detections: str, delay_s: float) -> None:
    """Stands in for a detector: sends each image's boxes from a file, some time after its pose."""
    boxes: dict[int, list[Box]] = defaultdict(list)
    with open(detections, newline="") as file:
        for row in csv.DictReader(file):
            box: Box = {key: float(row[key]) for key in ("camera", "confidence", *CORNERS)}
            boxes[round(1e9 * float(row["timestamp"]))].append(box | {"class": row["class"]})
    pose = cairn.next_pose(timeout_s=60)
    while pose:
        now_ns, message = pose
        print(now_ns, message["placed"], message["map_from_body"], flush=True)
        for t_ns in [t_ns for t_ns in boxes if t_ns <= now_ns - 1e9 * delay_s]:
            cairn.send_boxes(t_ns, boxes.pop(t_ns))
        pose = cairn.next_pose(timeout_s=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inbox", default="tcp://127.0.0.1:7401")
    parser.add_argument("--poses", default="tcp://127.0.0.1:7402")
    commands = parser.add_subparsers(dest="command", required=True)
    hint = commands.add_parser("hint", help="say where the robot is")
    for name in "x", "y", "yaw":
        hint.add_argument(name, type=float)
    boxes = commands.add_parser("replay", help="send a file's boxes late, and print the poses")
    boxes.add_argument("detections")
    boxes.add_argument("--delay", type=float, default=0.3, help="in seconds")
    arguments = parser.parse_args()

    cairn = Cairn(arguments.inbox, arguments.poses)
    if arguments.command == "hint":
        cairn.send_hint(arguments.x, arguments.y, arguments.yaw)
    else:
        replay(cairn, arguments.detections, arguments.delay)
    cairn.close()


if __name__ == "__main__":
    main()
