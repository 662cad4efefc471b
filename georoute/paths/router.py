"""Searches between a request's places, for one profile."""

import threading
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints, Records
from georoute.common.geo import flat_metres
from georoute.native.threads import Workers
from georoute.paths.bucket_queue import LABEL, RING
from georoute.paths.dijkstra import COUNTERS, PIECE, SearchGraph, Workspace, retime, search, time_pieces, trace
from georoute.paths.landmarks import landmark_bounds
from georoute.paths.search_graph import pack
from georoute.roads.classes import RoadClass
from georoute.roads.gates import Gates
from georoute.roads.graph import TurnGraph
from georoute.roads.snapping import Placement
from georoute.roads.turns import delay_amounts
from georoute.traffic.delays import correlation_of, drive_sd, leg_share
from georoute.traffic.time_factors import EdgeFactors, Span


class Found(NamedTuple):
    """The places that a search settled, nearest first to within a second."""

    places: Ints
    seconds: Floats
    metres: Floats


class Path(NamedTuple):
    seconds: float
    metres: float
    pieces: Records  # in driving order
    leg_s: float = 0.0  # the part of `seconds` that is charged once a leg, at its end


class Router:
    """Safe to use from several threads, each of which gets a workspace."""

    def __init__(
        self, graph: TurnGraph, traffic: EdgeFactors, placement: Placement, gates: Gates | None = None
    ) -> None:
        self.graph, self.traffic, self.placement, self.gates = graph, traffic, placement, gates
        self.arrays = pack(graph, traffic, placement)
        self.has_hours, self._has_one_speed = bool(len(self.arrays.turn_hours)), len(traffic.factors.values) == 1
        self.is_static = self._has_one_speed and not self.has_hours
        self.is_uneven = not self._has_one_speed and traffic.is_uneven
        self._xy = flat_metres(placement.lat, placement.lon, graph.network.centre)
        self._workspaces: dict[int, Workspace] = {}
        self._guided, self._guided_span = self.arrays, (np.inf, -np.inf)
        self.speed_factor = 1.0

    def at_speed(self, factor: float) -> "Router":
        """A new router, for a vehicle that takes every road and turn this many times as fast."""
        other, states, turns = copy(self), self.arrays.states, self.arrays.turns
        if factor != 1:
            states, turns = states.copy(), turns.copy()
            states["seconds"] /= factor
            turns["seconds"] /= factor
        other.arrays = other._guided = self.arrays._replace(states=states, turns=turns)
        other.speed_factor, other._workspaces = self.speed_factor * factor, {}
        return other

    def with_hours(self, turn_hours: Ints, departure_hours: Ints, periods: Floats) -> "Router":
        """A router under other road hours. It shares the workspaces, so each can time the other's last paths."""
        other = copy(self)
        other.arrays = self.arrays._replace(turn_hours=turn_hours, departure_hours=departure_hours, periods=periods)
        other._guided = other.arrays._replace(bounds=self._guided.bounds)
        return other

    def all_open(self) -> "Router":
        return self.with_hours(self.arrays.turn_hours[:0], self.arrays.departure_hours[:0], self.arrays.periods)

    def set_landmarks(self, span: Span, workers: Workers) -> None:
        """Speed up `search_for` within this span, at the price of 16 searches of the whole graph."""
        bounds = landmark_bounds(self.arrays, self.placement, span, self._times_from, workers)
        self._guided = self.arrays._replace(bounds=bounds)
        self._guided_span = (-np.inf, np.inf) if self._has_one_speed else span

    def search(self, source: int, leave: float, nearest: int = 0, targets: ArrayLike = ()) -> Found:
        """Find the `nearest` places, the source among them, and all the `targets` that can be reached."""
        return self._search(self.arrays, source, leave, nearest, targets)

    def search_for(self, source: int, target: int, leave: float) -> Found:
        """Find one place, which comes last if it can be reached. With landmarks it is the only one."""
        begins, ends = self._guided_span
        if begins <= leave <= ends:
            found = self._search(self._guided, source, leave, 0, [target])
            if not len(found.places) or leave + found.seconds[-1] <= ends:
                return found
        return self.search(source, leave, targets=[target])

    def retime(self, source: int, places: Ints, leaves: Floats) -> Floats:
        """[place, leave]: seconds along this thread's last paths from `source`, for other departure times."""
        seconds = np.empty((len(places), len(leaves)))
        if len(places):
            retime(self.arrays, self.workspace(), np.array(places, np.int64), np.array(leaves, float), seconds)
            seconds += np.reshape(self.leg_seconds(source, places), (-1, 1))
        return seconds

    def leg_seconds(self, source: int, places: Ints | int) -> Floats | float:
        """The constant of each leg. A vehicle under way has yet to pull up, however near it is."""
        whole = self.traffic.delays.leg_s / self.speed_factor
        if not whole or self.placement.moving_on[source] >= 0:
            return whole
        return whole * leg_share(np.hypot(*(self._xy[places] - self._xy[source]).T))

    def path(self, source: int, target: int, leave: float) -> Path | None:
        found = self.search_for(source, target, leave)
        if not len(found.places) or found.places[-1] != target:
            return None
        work = self.workspace()
        pieces = work.pieces[: trace(self.arrays, work, int(target))][::-1].copy()
        return Path(float(found.seconds[-1]), float(found.metres[-1]), pieces, float(self.leg_seconds(source, target)))

    def times_along(self, path: Path, leave: float) -> Floats:
        """The departure, and when each piece ends. The path may come from any router on the same graph."""
        return self._timed(path, leave)[0]

    def waits_along(self, path: Path, leave: float) -> Floats:
        """The seconds for which a vehicle stands before each piece, until its road opens."""
        return self._timed(path, leave)[1]

    def sd(self, path: Path, leave: float) -> float:
        """The standard deviation of a path's seconds from day to day."""
        times, waits = self._timed(path, leave)
        spread = self.traffic.at(times[:-1] + waits, self.graph.state_edge[path.pieces["state"]])[1]
        times[1:] -= waits.cumsum()
        return drive_sd(times, spread, correlation_of(self.traffic))

    def free_flow_seconds(self, path: Path) -> float:
        pieces, network = path.pieces, self.graph.network
        edges, turning = self.graph.state_edge[pieces["state"]], pieces["delay"].sum()
        if (further := self.traffic.delays.turns) is not None:
            turning -= (delay_amounts(network, edges[:-1], edges[1:]) @ further).sum() / self.speed_factor
        return float((pieces["end"] - pieces["start"]) @ network.edge_seconds[edges] / self.speed_factor + turning)

    def takes_ferry(self, path: Path) -> bool:
        links = self.graph.network.edge_link[self.graph.state_edge[path.pieces["state"]]]
        return bool((self.graph.network.link_class[links] == RoadClass.FERRY).any())

    def entry_times(self, source: int, leave: float) -> Floats:
        """The earliest time at which each state can be entered, or inf."""
        return self._times_from(self.arrays, source, leave)

    def settled(self) -> int:
        """How many edges all searches so far have settled."""
        return sum(int(work.counters["settled"][0]) for work in self._workspaces.values())

    def _timed(self, path: Path, leave: float) -> tuple[Floats, Floats]:
        times, waits = np.full(len(path.pieces) + 1, float(leave)), np.empty(len(path.pieces))
        time_pieces(self.arrays, path.pieces, times, waits)
        times[-1] += path.leg_s
        return times, waits

    def _search(self, graph: SearchGraph, source: int, leave: float, nearest: int, targets: ArrayLike) -> Found:
        work = self.workspace()
        count = search(graph, work, int(source), float(leave), int(nearest), np.array(targets, np.int64))
        places = work.found[:count].copy()
        labels = work.labels[len(graph.states) :]
        return Found(
            places, labels["time"][places] - (leave - self.leg_seconds(source, places)), labels["metres"][places]
        )

    def _times_from(self, graph: SearchGraph, source: int, leave: float = 0.0) -> Floats:
        self._search(graph, source, leave, len(self.placement.link) + 1, ())
        work = self.workspace()
        labels = work.labels[: len(graph.states) - 1]
        return np.where(labels["search"] == work.counters["search"][0], labels["time"], np.inf)

    def workspace(self) -> Workspace:
        """This thread's, which holds its last search."""
        thread = threading.get_ident()
        if thread not in self._workspaces:
            states, places = len(self.arrays.states), len(self.placement.link)
            self._workspaces[thread] = Workspace(
                labels=np.zeros(states + places, LABEL),
                buckets=np.empty(RING, np.int32),
                arrival=np.empty(places, np.int32),
                wanted=np.zeros(places, np.int64),
                found=np.empty(places, np.int32),
                pieces=np.empty(states + 1, PIECE),
                counters=np.zeros(4, COUNTERS),  # the spare rows keep two threads' tallies off one cache line
            )
        return self._workspaces[thread]
