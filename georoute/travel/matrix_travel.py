"""A request's places in the user's own matrix."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.errors import InputError
from georoute.native.threads import Workers
from georoute.request.matrix import TimeMatrix
from georoute.request.request import Request
from georoute.request.stop_fields import Stop, positions_or_nan
from georoute.traffic.time_factors import Span
from georoute.travel.matrix_times import LayerTimes, MatrixTimes
from georoute.travel.protocol import Course, Layer, Searched, Travel, layers_of
from georoute.travel.tables import NO_PATH

_MARGIN_S = 3 * 3600  # for solvers to try later times
_STRAIGHT = "Legs are drawn as straight lines, since a matrix does not say which way they go."


@dataclass(frozen=True, eq=False)
class MatrixTravel(Travel):
    matrix: TimeMatrix
    by_layer: dict[Layer, LayerTimes]
    numbers: Ints  # each place's in the matrix
    positions: Floats  # rows of (lat, lon), which may be NaN

    def of(self, places: Ints, types: list[int]) -> Self:
        layers, reaches = [self.layers[vehicle_type] for vehicle_type in types], self.reaches[types][:, places]
        return replace(
            self, layers=layers, reaches=reaches, numbers=self.numbers[places], positions=self.positions[places]
        )

    def staying_as_at(self, now: float) -> Self:
        """With the times of the last departure up to `now`, as if they were to stay."""
        held = {}
        for layer, times in self.by_layer.items():
            last = max(0, int(np.searchsorted(times.leaves, now, "right")) - 1)
            held[layer] = replace(times, leaves=times.leaves[last : last + 1], columns=times.columns[last : last + 1])
        return replace(self, by_layer=held)

    def holds_until(self, end: float) -> bool:
        return end <= self.span[1] + _MARGIN_S or not self.matrix.departures

    def why_not_placed(self, place: int, stop: Stop) -> tuple[str, str]:
        return "unreachable", "the matrix has no path there from a vehicle's start, or none on to its end"

    def notes(self, request: Request) -> list[str]:
        notes = self.matrix.notes_for(request.stop_list.stops + request.places, request.vehicles)
        placed = np.count_nonzero(~np.isnan(self.positions[:, 0]))
        if placed and (unplaced := np.count_nonzero(self.numbers >= 0) - placed):
            notes.append(f"Places without a position are planned, but are not on the map: there are {unplaced:,}.")
        return [
            *notes,
            *self._notes_on_paths(request),
            *self._notes_on_departures(request),
            *[_STRAIGHT] * bool(placed),
        ]

    def times(self, request: Request, periods: Floats, hubs: int, workers: Workers, effort: float) -> MatrixTimes:
        layers = [self.by_layer[layer] for layer in self.distinct_layers]
        return MatrixTimes(layers, self.numbers, (self.span[0], self.span[1] + _MARGIN_S))

    def course(
        self, vehicle_type: int, origin: int, destination: int, leave: float, searched: Searched | None = None
    ) -> Course | None:
        own, ends = self.by_layer[self.layers[vehicle_type]], self.numbers[[origin, destination]]
        seconds, metres = map(int, own.leg(ends[0], ends[1], leave))
        if ends.min() < 0 or seconds >= NO_PATH:
            return None
        quickest = min(seconds, round(own.as_given(ends[0], ends[1:]).min()))
        line = self.positions[[origin, destination], ::-1]
        is_drawn = not np.isnan(line).any()
        return Course(seconds, 0, quickest, metres, [], line.round(6).tolist() * is_drawn, [0, seconds] * is_drawn)

    def _notes_on_paths(self, request: Request) -> list[str]:
        """An empty cell may be a slip. Places that no vehicle reaches have a reason of their own."""
        used = np.flatnonzero(self.reaches.any(axis=0) & (self.numbers >= 0))
        pairs = np.ix_(self.numbers[used], self.numbers[used])
        lacks_path = np.any([np.isinf(own.given.seconds[..., 0][pairs]) for own in self.by_layer.values()], axis=0)
        if not lacks_path.any():
            return []
        origin, to = (request.places[used[end]].id for end in np.unravel_index(lacks_path.argmax(), lacks_path.shape))
        others = f", nor for {lacks_path.sum() - 1:,} more pairs" * bool(lacks_path.sum() > 1)
        return [f"{self.matrix.name} has no path from {origin!r} to {to!r}{others}. No route takes such a leg."]

    def _notes_on_departures(self, request: Request) -> list[str]:
        notes, names, label = {}, [place.id for place in request.places], request.clock.label
        for times in (times for times in self.by_layer.values() if len(times.leaves) > 1):
            first, last = times.leaves[[0, -1]]
            if isinstance(times.given.departures[0], datetime) and (last < self.span[0] or first > self.span[1]):
                notes["dates"] = (
                    f"The departures of {self.matrix.name} run from {label(first)} to {label(last)}, outside the "
                    "plan's time, so the nearest is used throughout. Times of day without a date hold on any day."
                )
            is_relevant = (times.leaves[1:] > self.span[0]) & (times.leaves[:-1] < self.span[1])
            for name, origin in zip(names, self.numbers.tolist(), strict=True):
                overtakes = (np.diff(times.as_given(origin, self.numbers) + times.leaves) < -0.5) & is_relevant
                for to, leave in np.argwhere(overtakes)[:1]:
                    notes["order"] = (
                        f"By {self.matrix.name}, leaving {name!r} for {names[to]!r} at "
                        f"{label(times.leaves[leave + 1])} arrives earlier than at {label(times.leaves[leave])}. "
                        "Wherever that is so, the later departure is given the same arrival as the earlier."
                    )
        return list(notes.values())


def locate_in_matrix(request: Request, matrix: TimeMatrix, span: Span) -> MatrixTravel:
    matrix.check(request.places, request.vehicles)
    layers, numbers = layers_of(request), matrix.numbers(request.places)
    by_layer = {
        layer: LayerTimes.on(matrix.for_mode(layer.profile.mode), layer.speed_factor, request.clock, span[1])
        for layer in sorted(set(layers))
    }
    depots = {depot.id: index for index, depot in enumerate(request.depots)}
    ends = [(depots[str(vehicle.start)], depots[str(vehicle.end)]) for vehicle in request.vehicles]
    keys = [(layer, *own) for layer, own in zip(layers, ends, strict=True)]
    reaches = {}
    for layer, start, end in dict.fromkeys(keys):
        has_path = np.isfinite(by_layer[layer].given.seconds[..., 0][np.ix_(numbers, numbers)])
        has_path[numbers < 0] = has_path[:, numbers < 0] = False
        everywhere = np.ones(len(numbers), bool)
        onward, back = (
            everywhere if numbers[depot] < 0 else _reached(arcs, depot)
            for arcs, depot in ((has_path, start), (has_path.T, end))
        )
        if numbers[end] >= 0 and not onward[end]:
            one, other = request.depots[start].id, request.depots[end].id
            raise InputError(f"{matrix.name} has no path from the depot {one!r} to the depot {other!r}.")
        reaches[layer, start, end] = onward & back
    positions = positions_or_nan(request.places)
    return MatrixTravel(layers, np.array([reaches[key] for key in keys]), span, matrix, by_layer, numbers, positions)


def _reached(has_path: Flags, start: int) -> Flags:
    """Also by way of other places, since a pair with no path may be joined through a third."""
    reached = new = np.arange(len(has_path)) == start
    while new.any():
        new = has_path[new].any(axis=0) & ~reached
        reached = reached | new
    return np.asarray(reached)
