"""Reading speed files onto a map."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from georoute.common.clock import Clock
from georoute.common.errors import InputError
from georoute.common.text import percent
from georoute.connectors.speeds.factors import read_factors
from georoute.connectors.speeds.layout import SpeedOptions
from georoute.connectors.speeds.readings import SpeedTable
from georoute.connectors.speeds.weeks import latest_readings, usual_week
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.traffic.forecast import Fade
from georoute.traffic.learned import LearnedTraffic
from georoute.traffic.measured import LiveTraffic, MeasuredTraffic, MeasuredWeek, Readings
from georoute.traffic.models import ClassTraffic, TrafficModel
from georoute.traffic.sites import Cover

log = logging.getLogger(__name__)


def read_speeds(
    model: TrafficModel, sources: list[Any], options: SpeedOptions, roads: RoadMap, zone: ZoneInfo
) -> tuple[TrafficModel, list[str], list[dict[str, Any]]]:
    """The speeds on top of `model`, with notes, and a report on each file."""
    network = motor_network(roads)[1]
    weeks, fades, reports, notes, factors = [], [], [], [], None
    for table in _last_first(sources, options, "the speeds", network, zone):
        if table.layout.kind == "factors":
            if isinstance(model, LearnedTraffic):
                raise InputError(
                    f"{table.name} is a table of factors, which would replace the learned traffic. Give one."
                )
            if factors:
                raise InputError(f"{table.name} and {factors} are both tables of factors. Give one.")
            factors, (time_factor, more) = table.name, read_factors(table.blocks, table.layout, zone)
            model = ClassTraffic(f"factors from {Path(factors).name} (not measured on the roads)", time_factor)
            reports.append({"name": factors, "layout": "factors", "columns": table.layout.columns})
            notes += [*table.notes, *more]
            continue
        speeds, fade = usual_week(table)
        where, report = table.finish()
        weeks.append(MeasuredWeek(where, speeds))
        fades.append(fade)
        reports.append(report)
        notes += table.notes
    weeks, fades, reports = weeks[::-1], fades[::-1], reports[::-1]
    if weeks:
        names = ", ".join(Path(str(report["name"])).name for report in reports if "sites" in report)
        cover, metres = Cover.joined([week.where.cover(network) for week in weeks]), network.edge_metres
        share = metres[np.bincount(cover.edge, cover.metres, len(metres)) >= metres / 2].sum() / metres.sum()
        description = (
            f"measured on {percent(share)} of the roads ({names}), inferred near those, else {model.description}"
        )
        model = MeasuredTraffic(description, model, weeks, next((fade for fade in fades if fade.fitted), Fade()))
    return model, notes, reports


def with_live(
    model: TrafficModel, sources: list[Any], options: SpeedOptions, roads: RoadMap, clock: Clock, now: float
) -> tuple[TrafficModel, list[str]]:
    tables = _last_first(sources, options, "the live speeds", motor_network(roads)[1], clock.zone)
    notes = []
    for table, (kmh, seconds) in reversed([(table, latest_readings(table, clock, now)) for table in tables]):
        where, report = table.finish()
        description = f"forecast from {Path(table.name).name} at {clock.label(now)}, over {model.description}"
        model = LiveTraffic(description, model, Readings(where, kmh, seconds))
        notes += [*table.notes, matching_note(report)]
    return model, notes


def matching_note(report: dict[str, Any]) -> str:
    share = percent(report["matched"] / report["sites"])
    text = f"{report['name']}: {report['matched']:,} of {report['sites']:,} sites match the map ({share})."
    if dropped := ", ".join(f"{count:,} {reason}" for reason, count in report["dropped"].items()):
        text += f" Of {report['readings']:,} readings, these are dropped: {dropped}."
    return text


def motor_network(roads: RoadMap) -> tuple[Profile, Network]:
    """Speeds are those of motor traffic."""
    profile = roads.profile if roads.profile.motorised else Profile.named("car")
    return profile, roads.network(profile)


def _last_first(
    sources: list[Any], options: SpeedOptions, what: str, network: Network, zone: ZoneInfo
) -> Iterator[SpeedTable]:
    """A file in OSRM's layout overrules those before it, so it is read before them."""
    segments: set[tuple[int, int]] = set()
    for source in reversed(sources):
        table = SpeedTable(source, what, options, network, zone)
        table.later_segments = segments
        log.info("Reading %s", table.name)
        yield table
