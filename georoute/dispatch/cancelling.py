"""Cancelling a stop of a pair, which has effects on the other."""

from collections import Counter
from dataclasses import replace

from georoute.common.text import listed
from georoute.dispatch.day import saved_seconds
from georoute.dispatch.news import News
from georoute.dispatch.on_board import Goods
from georoute.request.request import Request
from georoute.results.plan_file import Json


def with_partners(document: Json, request: Request, news: News) -> tuple[Request, News]:
    """What cannot be served without a cancelled stop is cancelled too, and so is a pickup that has nothing left to do.

    What has been picked up for a cancelled stop goes to the depot.
    """
    goods, served, cancelled = Goods(request.stops), _served(document, news), set(news.cancelled)
    stops, queue = dict(goods.stops), sorted(cancelled)
    for name in queue:
        pickup = goods.stops.get(goods.stops[name].pickup_at or "")
        is_idle = pickup and not (pickup.pickup_at or any((*pickup.demand.values(), *pickup.pickup.values())))
        for other in (goods.receivers.get(name), pickup.id if pickup and is_idle else None):
            if other and other not in cancelled | served:
                cancelled.add(other)
                queue.append(other)
    for name in (name for name in queue if goods.stops[name].pickup_at):
        stop, pickup = stops[name], stops.get(str(stops[name].pickup_at))
        stops[name] = replace(stop, pickup_at=None, demand=dict.fromkeys(stop.demand, 0.0))
        if pickup and pickup.id in served:
            amounts = Counter(pickup.pickup)
            amounts.update(stop.demand)
            stops[pickup.id] = replace(pickup, pickup=dict(amounts))
    notes = list(news.notes)
    if others := [repr(name) for name in queue if name not in news.cancelled]:
        notes.append(f"Cancelled too, since pickup_at ties them to a cancelled stop: {listed(others)}.")
    return replace(request, stops=list(stops.values())), news._replace(cancelled=cancelled, notes=notes)


def _served(document: Json, news: News) -> set[str]:
    key, time = ("start", news.now) if news.done is None else ("leave", news.since)
    visits = (visit for route in document["routes"] for visit in route["stops"])
    return {*(news.done or ()), *(visit["id"] for visit in visits if saved_seconds(document, visit[key]) <= time)}
