"""index.html: every site's health, the worst first."""

from collections import Counter
from html import escape
from pathlib import Path
from urllib.parse import quote

from .folders import Fleet
from .health import DAYS_SHOWN, Day, Health, read_health
from .records import write_atomically

WORST_FIRST = "failed", "unplaced", "warned", "ok"
HEADINGS = (
    "Site",
    "State",
    "Latest day",
    "Its deployments",
    f"Last {DAYS_SHOWN} days",
    "Days",
    "Objects",
    "Map",
    "Messages",
)
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Cairn fleet</title>
<style>
:root {{ color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif; }}
body {{ margin: 1.5rem; }}
table {{ border-collapse: collapse; width: 100%; }}
th, td {{ border-bottom: 1px solid #8884; padding: .45rem .7rem; text-align: left; vertical-align: top; }}
td:not(:last-child) {{ white-space: nowrap; }}
a {{ color: inherit; }}
ul {{ margin: .3rem 0; padding-left: 1.1rem; }}
.ok {{ color: #1a9a6c; }} .warned {{ color: #c58500; }} .unplaced, .failed {{ color: #d9482b; }}
</style>
<h1>Cairn fleet</h1>
<p>{summary}</p>
{problems}
<table>
<tr>{headings}</tr>
{rows}
</table>
<p>A deployment is <span class="unplaced">unplaced</span> if the map never bore its poses out, so it changed nothing.
Each square is a day, with the latest on the right.</p>
</html>
"""


def state_of_day(day: Day) -> str:
    states: list[str] = [outcome["status"] for outcome in day["deployments"].values()]
    return min([*states, "warned" if day["messages"] else "ok"], key=WORST_FIRST.index)


def state_of(health: Health) -> str:
    states = [state_of_day(day) for day in health["recent"][:1]]
    states += ["warned" if health["problems"] else "ok", "ok" if health["objects"] else "failed"]
    return min(states, key=WORST_FIRST.index)


def bullets(lines: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>" if lines else ""


def link(target: Path, content: str) -> str:
    return f'<a href="./{quote(str(target))}">{content}</a>' if target.exists() else content


def deployment_lines(site: str, day: Day) -> str:
    lines = []
    for robot, outcome in day["deployments"].items():
        status, folder = outcome["status"], Path(site, day["name"], robot)
        name = link(folder / ("log.txt" if status == "failed" else "report.html"), escape(robot))
        found = f", {outcome['found_again']} found again" if outcome["found_again"] else ""
        lines.append(f'{name}: <span class="{status}">{status}</span>{found}')
    return "<br>".join(lines)


def messages_of(health: Health) -> str:
    urgent, others = list(health["problems"]), list[str]()
    for day in health["recent"]:
        others += [f"{day['name']}: {line}" for line in day["messages"]]
        for robot, outcome in day["deployments"].items():
            lines = [f"{day['name']}/{robot}, {outcome['status']}: {line}" for line in outcome["messages"]]
            (urgent if outcome["status"] == "failed" else others).extend(lines)
    folded = f"<details><summary>{len(others)} warnings</summary>{bullets(others)}</details>"
    return bullets(urgent) + (folded if others else "")


def row(site: str, health: Health) -> str:
    state, recent = state_of(health), health["recent"]
    squares = [
        f'<span class="{state_of_day(day)}" title="{escape(day["name"])}: {state_of_day(day)}">■</span>'
        for day in reversed(recent)
    ]
    cells = [
        escape(site),
        f'<b class="{state}">{state}</b>',
        escape(recent[0]["name"]) if recent else "",
        deployment_lines(site, recent[0]) if recent else "",
        "".join(squares),
        str(health["days"]),
        str(health["objects"]),
        link(Path(site, "map.cairn"), f"{health['map_bytes'] / 1000:.1f} kB")
        if health["map_bytes"]
        else "none",
        messages_of(health),
    ]
    return f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def write_index(fleet: Fleet) -> None:
    sites = [(name, read_health(name)) for name in fleet.names]
    sites.sort(key=lambda site: WORST_FIRST.index(state_of(site[1])))
    counts = Counter(state_of(health) for _, health in sites)
    summary = "Sites: " + (", ".join(f"{count} {state}" for state, count in counts.items()) or "none")
    page = PAGE.format(
        summary=summary,
        problems=bullets(fleet.problems + fleet.unused_robot_settings()),
        headings="".join(f"<th>{heading}</th>" for heading in HEADINGS),
        rows="\n".join(row(name, health) for name, health in sites),
    )
    write_atomically(Path("index.html"), page.encode(errors="replace"))
    print(f"{summary}; see {Path('index.html').resolve()}")
