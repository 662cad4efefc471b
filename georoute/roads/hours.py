"""When a network's conditions hold, on the clock of a plan or a trip."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.clock import Clock
from georoute.common.kept import kept
from georoute.native.closed_periods import FOR_GOOD, Periods, merged
from georoute.roads.conditions import periods_holding
from georoute.roads.network import Network

LONGEST_WAIT_S = 12 * 3600.0  # for a road without which a place cannot be served at all
_CLOCK_CHANGE = timedelta(hours=2)


class RoadHours(NamedTuple):
    """The conditions that hold within a span. Equal ones give equal graphs."""

    throughout: frozenset[int] = frozenset()
    timed: tuple[tuple[int, Periods], ...] = ()  # those that begin or end in it

    @classmethod
    def within(
        cls, periods: Mapping[int, Iterable[tuple[float, float]]], start: float, end: float, patience: float = 0.0
    ) -> "RoadHours":
        """No vehicle waits for a road that opens more than `patience` seconds after the end."""
        throughout, timed = set(), []
        for condition, own in periods.items():
            met = [(first, last) for first, last in own if last > start and first <= end]
            if met and met[0][0] <= start and met[0][1] > end:
                throughout.add(condition)
            elif met:
                ends = ((first * (first > start), last if last <= end + patience else FOR_GOOD) for first, last in met)
                timed.append((condition, merged(ends)))
        return cls(frozenset(throughout), tuple(timed))

    def conditions(self) -> frozenset[int]:
        return self.throughout.union(dict(self.timed))

    def flags(self, network: Network) -> Flags:
        """For each of the network's conditions whether it holds throughout, and a last flag for the index ALWAYS."""
        return np.append(np.isin(np.arange(len(network.conditions)), list(self.throughout)), True)

    def closing_early(self) -> "RoadHours":
        """With the roads that close for good closed from the start, for a vehicle that would come too late."""
        final = {condition for condition, periods in self.timed if periods[-1][1] >= FOR_GOOD}
        return RoadHours(self.throughout | final, tuple(each for each in self.timed if each[0] not in final))

    def between(self, start: float, end: float) -> "RoadHours":
        return RoadHours.within(dict.fromkeys(self.throughout, ((0.0, FOR_GOOD),)) | dict(self.timed), start, end)


def road_hours(network: Network, clock: Clock, span: tuple[float, float], patience: float = 0.0) -> RoadHours:
    periods = _periods_on_days(network, clock, span[0] // 86_400, (max(span) + patience) // 86_400)
    return RoadHours.within(periods, span[0], max(span), patience)


@kept(4)
def _periods_on_days(network: Network, clock: Clock, first_day: float, last_day: float) -> dict[int, Periods]:
    local = [clock.moment(day * 86_400).replace(tzinfo=None) for day in (first_day, last_day + 1)]
    around = local[0] - _CLOCK_CHANGE, local[1] + _CLOCK_CHANGE
    return {
        # A start or end that comes twice, as the clocks go back, is taken so that the period is longest.
        condition: merged(
            (clock.occurrences(begins)[0], clock.occurrences(ends)[-1])
            for begins, ends in periods_holding(str(text), around, network.centre, clock.zone)
        )
        for condition, text in enumerate(network.conditions)
    }


def hours_on_trips(
    network: Network, zone: ZoneInfo, depart: NDArray[np.datetime64], seconds: Floats
) -> list[RoadHours]:
    """For each of many trips, in seconds from its own midnight. Departures are local times."""
    hours = [RoadHours()] * len(depart)
    leave, month = depart.astype("datetime64[s]").astype(np.int64), depart.astype("datetime64[M]")
    for each in np.unique(month) if len(network.conditions) else ():
        own = np.flatnonzero(month == each)
        start, end = leave[own], leave[own] + seconds[own]
        span = depart[own].min().item(), np.datetime64(int(end.max()), "s").item() + _CLOCK_CHANGE
        holding = [periods_holding(str(text), span, network.centre, zone) for text in network.conditions]
        periods = [np.array(rows, "datetime64[s]").astype(np.int64).reshape(-1, 2) for rows in holding]
        # Trips of one day that start and end between the same changes meet the same rules.
        between = np.unique(np.concatenate(periods)).searchsorted((start, end), "right")
        _, samples, kind = np.unique((start // 86_400, *between), axis=1, return_index=True, return_inverse=True)
        found = [_on_its_day(periods, float(start[trip]), float(end[trip])) for trip in samples]
        for trip, sample in zip(own.tolist(), kind.ravel().tolist(), strict=True):
            hours[trip] = found[sample]
    return hours


def _on_its_day(periods: Sequence[Ints], start: float, end: float) -> RoadHours:
    midnight = start // 86_400 * 86_400
    own = {condition: (rows - midnight).tolist() for condition, rows in enumerate(periods)}
    return RoadHours.within(own, start - midnight, end - midnight)
