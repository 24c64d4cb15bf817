"""One job of the Snakefile: python3 -m cairn_fleet.job RULE WORD..."""

import os
import sys
from pathlib import Path

from .deploying import deploy
from .folders import Fleet
from .health import update_site
from .index_page import write_index
from .merging import end_day, start_day


def mark_state(path: Path) -> None:
    for earlier in path.parent.iterdir():
        earlier.unlink()
    path.touch()


def main() -> None:
    cairn = os.environ["CAIRN_FLEET_PROGRAM"]
    fleet = Fleet(Path(os.environ["CAIRN_FLEET_RECORDINGS"]))
    match sys.argv[1:]:
        case ["start", site, day]:
            start_day(cairn, fleet.site(site), day)
        case ["deploy", site, day, robot, threads]:
            deploy(cairn, fleet.site(site), day, robot, threads)
        case ["merge", site, day]:
            end_day(cairn, fleet.site(site), day)
        case ["site", site, state]:
            update_site(cairn, fleet.site(site))
            mark_state(Path(state))
        case ["index", state]:
            write_index(fleet)
            mark_state(Path(state))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
