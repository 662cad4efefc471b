"""The traffic that a re-plan expects."""

from contextlib import suppress

from georoute.common.errors import GeorouteError, InputError
from georoute.dispatch.day import saved_seconds
from georoute.request.request import Request
from georoute.request.traffic import TrafficSource
from georoute.results.plan import Plan
from georoute.results.plan_file import Json
from georoute.traffic.models import TrafficModel


def forecast(
    plan: Plan, request: Request, readings: TrafficSource | None, now: float
) -> tuple[TrafficModel, Json | None, list[str]]:
    """(model, its origin, notes). With no new readings, those of the last re-plan go on fading."""
    usual, origin = request.traffic.model, plan._document["inputs"].get("live")
    if readings is None and origin is None:
        return usual, None, []
    if readings is None and plan._forecast and plan._request and plan._request.traffic is request.traffic:
        return plan._forecast, origin, []
    if readings is not None:
        if not readings.tables:
            raise InputError("live must be a speed file or table.")
        model, notes = readings.live(usual, request.roads, request.clock, now)
        return model, readings.origin | {"at": request.clock.iso(now)}, notes
    with suppress(GeorouteError):
        readings, news = TrafficSource.saved(origin, plan._folder, "--live")
        if _fingerprints(readings.origin) == _fingerprints(origin):
            read_at = saved_seconds(plan._document, origin["at"])
            return readings.live(usual, request.roads, request.clock, read_at)[0], origin, news
    return usual, None, [f"The live speeds of {origin['at'][11:16]} have changed or are gone, and are not used."]


def _fingerprints(origin: Json) -> list[str | None]:
    return [file.get("fingerprint") for file in origin["files"]]
