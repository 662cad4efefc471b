"""Giving positions to the stops, depots and trip ends that have only an address."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from georoute.addresses.gazetteer import MATCHES
from georoute.common.errors import DownloadError, InputError
from georoute.connectors.tables.numbers import lat_lon
from georoute.request.roads import Roads, matrix_of
from georoute.request.stop_fields import Lookup, Stop, positions
from georoute.request.stops import StopList

if TYPE_CHECKING:
    from georoute.addresses.geocoder import Found, Place
    from georoute.connectors.osm.fetching import Failures

ACCEPTS = ("near", "street")
_NEEDS_MAP = (
    "Addresses are looked up in a map, and there are no positions to download one around. Give a map file or the "
    'town\'s name, as in --roads city.osm.pbf or --roads "Delft, Netherlands", or a register with --addresses.'
)
_SAME_DEGREES, _MOST_NOTED = 1e-5, 10


class Answers(dict[str, "Found"]):
    """What has been looked up, by its text. A batch hands these to its workers in place of the register."""


@dataclass
class AddressBook:
    roads: Any
    addresses: Any = None
    accept: str | None = None
    crs: Any = None
    failures: "Failures | None" = None
    answers: Answers = field(default_factory=Answers)
    _stops: list[Stop] = field(default_factory=list)  # whose positions tell which part of the map is needed
    _notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.accept not in (None, *ACCEPTS):
            raise InputError(f"accept is near or street, not {self.accept!r}.")
        if matrix_of(self.roads) and (self.addresses is not None or self.accept):
            raise InputError("--addresses and --accept cannot be used with --matrix, whose stops need no positions.")
        if isinstance(self.addresses, Answers):
            self.answers, self.addresses = self.addresses, None

    def located(self, stop_list: StopList, beside: Iterable[Stop] = ()) -> StopList:
        """`beside` are the stops of a plan to which these are added."""
        self._stops = [*stop_list.stops, *beside]
        wanted = list(filter(self._is_to_look_up, stop_list.stops))
        texts = [stop.address for stop in wanted] + [_earlier_match(stop) for stop in wanted if stop.has_position]
        if not texts or matrix_of(self.roads):
            return stop_list
        try:
            self._look_up(texts)
        except DownloadError as error:
            if not self._has_positions():
                raise
            self._notes = [f"No address was looked up. {error}"]
            return stop_list
        stops = [self._placed(stop) if self._is_to_look_up(stop) else stop for stop in stop_list.stops]
        return replace(stop_list, stops=stops)

    def place(self, stop: Stop, error: str) -> Stop:
        """For an address in an option or a vehicle table. `error` says what else the text could have been."""
        if matrix_of(self.roads):
            raise InputError(error)
        try:
            self._look_up([stop.address])
        except (DownloadError, InputError) as failure:
            raise InputError(f"{error} It could not be looked up as an address. {failure}") from failure
        if not (stop := self._placed(stop)).has_position:
            raise InputError(f"{error} Nor is it found as the address {doubt_of(stop)}.")
        return stop

    @property
    def notes(self) -> list[str]:
        is_idle = self.addresses is not None and not self.answers
        return self._notes or ["--addresses has no effect, since no address needs to be looked up."] * is_idle

    def noted(self, stop_list: StopList) -> StopList:
        """For results that have no stops of their own to say which addresses are in doubt."""
        doubts = [f"{stop.id}: {doubt}." for stop in stop_list.stops if (doubt := doubt_of(stop))]
        more = [f"{len(doubts) - _MOST_NOTED:,} more addresses are in doubt. geocode lists them."] * (
            len(doubts) > _MOST_NOTED
        )
        return replace(stop_list, notes=(*stop_list.notes, *self.notes, *doubts[:_MOST_NOTED], *more))

    def _is_to_look_up(self, stop: Stop) -> bool:
        """Also a row that `geocode` placed, since its match may be doubtful, or its address corrected since."""
        was_placed = bool(_earlier_match(stop)) and (self.roads is not None or stop.extra["match"] != "house")
        return bool(stop.address) and not stop.lookup and (was_placed or not stop.has_position)

    def _has_positions(self) -> bool:
        """More than a depot's."""
        return sum(stop.has_position for stop in self._stops) > 1

    def _look_up(self, texts: list[str]) -> None:
        if all(text in self.answers for text in texts):
            return
        from georoute.request import geocoders

        roads, near = self.roads._map if isinstance(self.roads, Roads) else self.roads, positions(self._stops)
        if roads is None and not self._has_positions():
            if self.addresses is None:
                raise InputError(_NEEDS_MAP)
            source = geocoders.NO_MAP
        else:
            is_most = 2 * len(near[0]) > len(self._stops)
            source = geocoders.source_of(roads, near if roads is None or is_most else None, self.failures)
            if roads is None:
                self._notes = [
                    "Addresses were looked for around the stops that have a position. --roads gives a wider map."
                ]
        if not source.has_doors and self.addresses is None:
            self._notes = ["This map has no house numbers. Use an OSM file, or give a register with --addresses."]
        self.answers.update(geocoders.find_all([*self.answers, *texts], source, self.addresses, self.crs))

    def _placed(self, stop: Stop) -> Stop:
        found = self.answers[stop.address]
        place = found.place
        if stop.has_position:
            own = (self.answers[text].place for text in (stop.address, _earlier_match(stop)))
            if not any(at and abs(at.lat - stop.lat) + abs(at.lon - stop.lon) < _SAME_DEGREES for at in own):
                return stop  # the user has corrected it
        is_accepted = found.match != "street" or self.accept == "street"
        lookup = Lookup(
            match=found.match,
            matched_address=place.address if place else "",
            street=place.street if place else "",
            doubt=found.why,
            candidates=list(map(_candidate, [place] if place and found.match == "street" else found.candidates)),
        )
        lat, lon = (place.lat, place.lon) if place and is_accepted else (math.nan, math.nan)
        return replace(stop, lat=lat, lon=lon, lookup=lookup)


def is_address(text: str) -> bool:
    """A single word is more likely a mistyped id."""
    with suppress(ValueError):
        return not lat_lon(text)
    return bool(re.search(r"[^\W\d]{3}", text) and (re.search(r"\w[ ,]+\w|\w\. ?\d", text) or not text.isascii()))


def doubt_of(stop: Stop) -> str:
    """Why its address has no position, or one that may be off. Empty if there is no doubt."""
    if not stop.lookup or not stop.lookup["doubt"]:
        return ""
    doubt, matched = stop.lookup["doubt"], stop.lookup["matched_address"]
    if stop.has_position:
        return f"{stop.address!r} is taken as {matched}: {doubt}"
    if stop.lookup["match"] == "street":
        return f"{stop.address!r}: {doubt}; --accept street serves it at the middle of {matched}"
    likely = "; ".join(f"{at['address']} ({at['lat']:.5f},{at['lon']:.5f})" for at in stop.lookup["candidates"][:3])
    return f"{stop.address!r}: {doubt}" + f"; the likeliest: {likely}" * bool(likely)


def none_placed(stops: list[Stop], source: str) -> InputError:
    first = next((f" No address was found well enough. The first is {doubt_of(s)}." for s in stops if s.lookup), "")
    return InputError(f"No stop in {source} has a position.{first}")


def match_counts(stops: Iterable[Stop]) -> dict[str, int]:
    counts = Counter(stop.lookup["match"] for stop in stops if stop.lookup)
    return {match: counts[match] for match in MATCHES if counts[match]}


def _earlier_match(stop: Stop) -> str:
    """The matched_address in a file that `geocode` wrote."""
    return str(stop.extra.get("matched_address") or "") if stop.extra.get("match") in MATCHES else ""


def _candidate(place: "Place") -> dict[str, Any]:
    return {"address": place.address, "lat": place.lat, "lon": place.lon}
