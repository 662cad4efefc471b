"""Results as short text, on stdout."""

import sys
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

from georoute.cli.terminal import printable
from georoute.common.text import per_cent

Json = dict[str, Any]
_MOST_LISTED = 15
_SURE = 0.8
_TIME_PARTS = {
    "driving_s": "driving",
    "waiting_s": "waiting",
    "service_s": "service",
    "parking_s": "parking",
    "walking_s": "walking",
    "reload_s": "reloading",
    "break_s": "break",
}


def print_plan(document: Json) -> None:
    from georoute.connectors.tables.columns import column_list

    summary, routes = document["summary"], document["routes"]
    depots = [depot for depot in document["inputs"]["depots"] if depot["id"] in summary["depots"]]
    line("Depot", "; ".join(_title(depot) + _position(depot) for depot in depots) or "none")
    columns = column_list(summary["columns"])
    print_assumptions(summary | {"notes": [note for note in summary["notes"] if not note.endswith(f": {columns}.")]})
    if "id" not in summary["columns"] and any(stop["extra"] for stop in document["inputs"]["stops"]):
        columns += ", id = the row's number (name a column with --column id=HEADER)"
    line("Columns", columns)
    print_matches(summary)
    print()
    if routes:
        load_varies = any(route["reloads"] or any(route["collected"].values()) for route in routes)
        rows = [_route_row(route, summary, load_varies=load_varies) for route in routes]
        print_table([tuple(rows[0]), *(tuple(row.values()) for row in rows)])
    parts = [f"{duration(summary[key])} {name}" for key, name in _TIME_PARTS.items() if summary.get(key)]
    counts = f"{counted(summary['routes'], 'route')}, {counted(summary['served'], 'stop')}"
    counts += f", {counted(summary['reloads'], 'reload')}" * bool(summary["reloads"])
    line("Total", f"{counts}, {summary['distance_m'] / 1000:,.1f} km")
    line("Time", duration(summary["duration_s"]) + (f": {', '.join(parts)}" if parts else ""))
    if summary["cost"] != summary["duration_s"]:
        line("Cost", _cost(summary))
    stops = {stop["id"]: stop for stop in document["inputs"]["stops"]}
    if walked := [visit for route in routes for visit in route["stops"] if visit.get("walk")]:
        far = max(walked, key=lambda visit: visit["walk"]["distance_m"])
        total = f"{summary['walking_m'] / 1000:,.1f} km to {counted(len(walked), 'stop')} and back"
        line("On foot", f"{total}; the farthest is {_title(stops[far['id']])}, {far['walk']['distance_m']} m each way")
    for label, noun, is_optional in (("Left out", "stop", False), ("Skipped", "optional stop", True)):
        left_out = (stop for stop in document["unassigned"] if (stop["reason"] == "not_worth_it") == is_optional)
        _listing(label, noun, [f"{_title(stops[stop['id']])}: {stop['detail']}" for stop in left_out])
    too_late = {each["id"] for each in document["violations"] if each["rule"] == "window"}
    late = [
        f"vehicle {route['vehicle']}, {_title(stops[visit['id']])}: by {duration(visit['late_s'])}"
        + f", which costs {visit['late_cost']:,.2f}" * bool(visit["late_cost"])
        for route in routes
        for visit in route["stops"]
        if visit["late_s"] and visit["id"] not in too_late
    ]
    _listing("Late", "stop", late)
    broken = [
        f"vehicle {each['vehicle']}{', ' + _title(stops[each['id']]) if each['id'] else ''}: {each['detail']}"
        for each in document["violations"]
    ]
    _listing("Broken", "rule", broken)
    risky = [visit for route in routes for visit in route["stops"] if visit["on_time"] < _SURE and not visit["late_s"]]
    if risky and "on_time" not in summary:
        unsure = f"{counted(len(risky), 'stop')} with less than a chance of {_SURE:.0%} to be on time"
        line("At risk", f"{unsure}; plan with --on-time 0.9 for surer routes")
    if document["alternatives"]:
        _print_alternatives(document)
    if "now" in summary:
        _print_changes(document)


def _cost(summary: Json) -> str:
    parts = {"lateness": summary["late_cost"], "stops left out": summary["skip_cost"]}
    if not any(parts.values()):
        return f"{summary['cost']:,.2f}"
    parts = {"the routes": summary["cost"] - sum(parts.values())} | parts
    unit = " in seconds of work" * (abs(parts["the routes"] - summary["duration_s"]) < 0.5)
    return f"{summary['cost']:,.2f}{unit}: " + ", ".join(
        f"{cost:,.2f} for {name}" for name, cost in parts.items() if cost
    )


def _print_alternatives(document: Json) -> None:
    rows = [
        (
            f"{number}{' (this plan)' * (each == document['summary'])}",
            str(each["routes"]),
            f"{each['distance_m'] / 1000:,.1f}",
            duration(each["duration_s"]),
        )
        for number, each in enumerate((other["summary"] for other in document["alternatives"]), 1)
    ]
    print()
    print_table([("Alternative", "Vehicles", "km", "Time"), *rows], len(rows))


def _print_changes(document: Json) -> None:
    inputs = document["inputs"]
    stops = {stop["id"]: stop for stop in (inputs.get("cancelled") or []) + inputs["stops"]}
    changes = [
        f"{_title(stops[change['id']]) if change['id'] else 'vehicle ' + change['vehicle']} {change['detail']}"
        for change in document["changes"]
        if change["change"] != "late"  # listed as broken rules
    ]
    line("Now", document["summary"]["now"][11:16] + ("" if document["changes"] else "; nothing has changed"))
    _listing("Changes", "change", changes, 40)


def print_assumptions(summary: Json) -> None:
    for note in summary["notes"]:
        print(f"Note: {printable(note)}", file=sys.stderr)
    line("Depart", f"{datetime.fromisoformat(summary['depart']):%a %Y-%m-%d %H:%M}, {summary['timezone']}")
    line("Roads", f"{summary['roads']}; {', '.join(summary['profiles'])}")
    line("Traffic", summary["traffic"])
    if summary.get("on_time"):
        lowest = f"; the lowest is {per_cent(summary['lowest_on_time'])}" if "lowest_on_time" in summary else ""
        line("On time", f"each window needs a chance of {per_cent(summary['on_time'])}{lowest}")


def print_matches(summary: Json) -> None:
    if matches := summary.get("matches"):
        line("Matches", ", ".join(f"{count:,} {match}" for match, count in matches.items()))


def print_written(paths: Iterable[Path]) -> None:
    if names := ", ".join(map(str, paths)):
        line("Wrote", names)


def line(label: str, text: str) -> None:
    print(f"{label:<9}{printable(text)}")


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _title(stop: Json) -> str:
    named = stop["name"] and stop["name"].casefold() != stop["id"].casefold()
    return f"{stop['id']} ({stop['name']})" if named else str(stop["id"])


def _position(stop: Json) -> str:
    return "" if stop["lat"] is None else f" at {stop['lat']:.5f},{stop['lon']:.5f}"


def _route_row(route: Json, summary: Json, *, load_varies: bool) -> dict[str, str]:
    def clock(iso: str) -> str:
        days = (datetime.fromisoformat(iso).date() - datetime.fromisoformat(summary["depart"]).date()).days
        return iso[11:16] + (f"+{days}d" if days else "")

    load = ", ".join(f"{amount:g} {unit}".strip() for unit, amount in route["load"].items())
    return {
        "Vehicle": route["vehicle"],
        "Stops": str(len(route["stops"])),
        **({"Reloads": str(len(route["reloads"]))} if summary["reloads"] else {}),
        "Start": clock(route["start"]),
        "End": clock(route["end"]),
        "Driving": duration(route["driving_s"]),
        "km": f"{route['distance_m'] / 1000:.1f}",
        "Peak load" if load_varies else "Load": load or "-",
    }


def print_table(rows: list[tuple[str, ...]], most: int = _MOST_LISTED) -> None:
    shown = rows if len(rows) <= most + 2 else rows[: most + 1]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for name, *cells in shown:
        print(printable("  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])))
    if len(shown) < len(rows):
        print(f"and {len(rows) - len(shown)} more")
    print()


def _listing(label: str, noun: str, items: list[str], most: int = _MOST_LISTED) -> None:
    if items:
        line(label, counted(len(items), noun))
    for item in items[:most]:
        print(f"  {printable(item)}")
    if len(items) > most:
        print(f"  and {len(items) - most} more, which the map and the .json list")
