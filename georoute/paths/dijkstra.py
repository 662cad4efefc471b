"""Time-dependent Dijkstra over turns, halted early (Ochiai and Kanoh, figure 6).

A state's label is the time at which a vehicle enters its edge. Places are queued among the states, so they
come out nearest first, and the search that times a leg also yields the candidate list.
With landmarks it is A*: it heads for one target, and passes the other places by.
A vehicle may wait for a turn that is closed, so that leaving later still never arrives earlier.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, Records, record_type
from georoute.native.closed_periods import FOR_GOOD, OPEN, PeriodLists, closes_between, next_open
from georoute.native.kernel import inline, kernel, step
from georoute.paths.bucket_queue import END, NOT_QUEUED, RING, push, remove
from georoute.traffic.time_factors import TimeFactors, drive

STATE = record_type(first_turn="i4", profile="i4", seconds="f4", metres="f4", first_arrival="i4")
TURN = record_type(state="i4", seconds="f4")
# Where a place touches a state: `share` of the way along its edge. `next` links the arrivals on one state.
ANCHOR = record_type(place="i4", state="i4", share="f8", next="i4")
# A stretch of a path: after `delay` seconds of turning, and once its `hours` allow, the part of a state's edge from
# `start` to `end`.
PIECE = record_type(state="i4", delay="f4", start="f8", end="f8", hours="i8")
COUNTERS = record_type(search="i8", now="i8", queued="i8", settled="i8", goal="i8")
NO_GOAL = -1
WAITS, CLOSES = 1, 2
BOUNDS = 16  # for each state: to and from each landmark


class SearchGraph(NamedTuple):
    """Shared by all threads."""

    states: Records  # with one more, to end the last one's turns
    turns: Records
    first_departure: Ints  # by place
    departures: Records
    arrivals: Records
    factors: TimeFactors
    # [state or place, BOUNDS], or empty. The most that one row exceeds another by is a least time between them.
    bounds: Ints = np.empty((0, BOUNDS), np.int16)
    # When each turn and each departure is closed, as lists of `periods`. They are empty if no rule is timed.
    turn_hours: Ints = np.empty(0, np.int32)
    departure_hours: Ints = np.empty(0, np.int32)
    periods: Floats = PeriodLists().array()


class Workspace(NamedTuple):
    """One thread's own."""

    labels: Records  # of the states, then of the places; a negative parent is ~departure
    buckets: Ints
    arrival: Ints  # by place: the anchor that it was reached by
    wanted: Ints  # by place: the number of the last search that had to find it
    found: Ints  # places, in the order that they were settled
    pieces: Records
    counters: Records


@kernel
def search(graph: SearchGraph, work: Workspace, source: int, leave: float, nearest: int, targets: Ints) -> int:
    """Settle the `nearest` places, and go on until all `targets` are settled. Returns how many were found."""
    counters, first_place = work.counters[0], len(graph.states)
    counters.search, counters.now, counters.queued = counters.search + 1, int(leave), 0
    counters.goal = first_place + targets[0] if len(graph.bounds) else NO_GOAL
    for bucket in range(RING):
        work.buckets[bucket] = END
    missing = 0
    for target in range(len(targets)):
        missing += work.wanted[targets[target]] != counters.search
        work.wanted[targets[target]] = counters.search
    for departure in range(graph.first_departure[source], graph.first_departure[source + 1]):
        anchor = graph.departures[departure]
        start = _once_open(graph, _hours(graph.departure_hours, departure), leave)
        if start < FOR_GOOD:
            _drive_on(graph, work, anchor.state, anchor.share, start, 0.0, ~departure)

    found = 0
    while counters.queued and (found < nearest or missing):
        item = work.buckets[counters.now & (RING - 1)]
        if item == END:
            counters.now += 1
            continue
        label = work.labels[item]
        remove(work.labels, work.buckets, item)
        if int(label.time) + label.ahead > counters.now:
            push(work.labels, work.buckets, item, int(label.time) + label.ahead, counters.now)
            continue
        counters.queued -= 1
        if item < first_place:
            counters.settled += 1
            _drive_on(graph, work, item, 0.0, label.time, label.metres, item)
        else:
            work.found[found] = item - first_place
            found += 1
            missing -= work.wanted[item - first_place] == counters.search
    return found


@inline
def _hours(lists: Ints, index: int) -> int:
    return int(lists[index]) if len(lists) else OPEN


@inline
def _once_open(graph: SearchGraph, hours: int, time: float) -> float:
    return time if hours == OPEN else next_open(graph.periods, hours, time)


@inline
def _least_ahead(graph: SearchGraph, state: int, goal: int) -> int:
    least = 0
    if goal != NO_GOAL:
        for bound in range(BOUNDS):
            least = max(least, graph.bounds[goal, bound] - graph.bounds[state, bound])
    return least


@inline
def _drive_on(
    graph: SearchGraph, work: Workspace, index: int, share: float, time: float, metres: float, parent: int
) -> None:
    """From `share` of the way along a state's edge to the places on it, and round each turn at its end."""
    state = graph.states[index]
    arrival = state.first_arrival
    while arrival != END:
        anchor = graph.arrivals[arrival]
        ahead, item, goal = anchor.share - share, len(graph.states) + anchor.place, work.counters[0].goal
        if ahead >= 0 and (goal == NO_GOAL or goal == item):  # noqa: SIM109
            there = drive(graph.factors, state.profile, ahead * state.seconds, time)
            if _relax(graph, work, item, there, metres + ahead * state.metres, parent, True):
                work.arrival[anchor.place] = arrival
        arrival = anchor.next
    time = drive(graph.factors, state.profile, (1 - share) * state.seconds, time)
    metres += (1 - share) * state.metres
    for turn in range(state.first_turn, graph.states[index + 1].first_turn):
        entry = _once_open(graph, _hours(graph.turn_hours, turn), time + graph.turns[turn].seconds)
        if entry < FOR_GOOD:
            _relax(graph, work, graph.turns[turn].state, entry, metres, parent, False)


@inline
def _relax(
    graph: SearchGraph, work: Workspace, item: int, time: float, metres: float, parent: int, is_place: bool
) -> bool:
    label, counters = work.labels[item], work.counters[0]
    if label.search == counters.search:
        if time >= label.time:
            return False
        if label.bucket != NOT_QUEUED:
            remove(work.labels, work.buckets, item)
            counters.queued -= 1
    else:  # a place waits for the next bucket, by when nothing can improve it
        label.ahead = 1 if is_place else _least_ahead(graph, item, counters.goal)
    label.search, label.time, label.metres, label.parent = counters.search, time, metres, parent
    push(work.labels, work.buckets, item, max(int(time) + label.ahead, counters.now), counters.now)
    counters.queued += 1
    return True


def always_open(graph: SearchGraph) -> SearchGraph:
    return graph._replace(turn_hours=graph.turn_hours[:0], departure_hours=graph.departure_hours[:0])


@kernel
def trace(graph: SearchGraph, work: Workspace, place: int) -> int:
    """Write the last search's path to a place into `work.pieces`, from its end back. Returns the piece count."""
    return _trace(graph, work, place)


@step
def _trace(graph: SearchGraph, work: Workspace, place: int) -> int:
    anchor = graph.arrivals[work.arrival[place]]
    state, end, parent = anchor.state, anchor.share, work.labels[len(graph.states) + place].parent
    count = 0
    while True:
        piece = work.pieces[count]
        piece.state, piece.delay, piece.start, piece.end = state, 0.0, 0.0, end
        count += 1
        if parent < 0:
            piece.start, piece.hours = graph.departures[~parent].share, _hours(graph.departure_hours, ~parent)
            return count
        parent = work.labels[state].parent
        before = parent if parent >= 0 else graph.departures[~parent].state
        turn = graph.states[before].first_turn
        while graph.turns[turn].state != state:
            turn += 1
        piece.delay, piece.hours = graph.turns[turn].seconds, _hours(graph.turn_hours, turn)
        state, end = before, 1.0


@kernel
def retime(graph: SearchGraph, work: Workspace, places: Ints, leaves: Floats, seconds: Floats) -> None:
    """Fill `seconds[place, leave]`, along the last search's paths, as if they were always open."""
    for rank in range(len(places)):
        for trip in range(len(leaves)):
            seconds[rank, trip] = leaves[trip]
        for index in range(_trace(graph, work, places[rank]) - 1, -1, -1):
            piece = work.pieces[index]
            state = graph.states[piece.state]
            free_seconds = (piece.end - piece.start) * state.seconds
            for trip in range(len(leaves)):
                seconds[rank, trip] = drive(
                    graph.factors, state.profile, free_seconds, seconds[rank, trip] + piece.delay
                )
        for trip in range(len(leaves)):
            seconds[rank, trip] -= leaves[trip]


@kernel
def flag_timed(graph: SearchGraph, work: Workspace, places: Ints, is_timed: Flags) -> None:
    """Whether the last search's path to each place takes a turn that is closed at some time."""
    for rank in range(len(places)):
        for index in range(_trace(graph, work, places[rank])):
            is_timed[rank] |= work.pieces[index].hours != OPEN


@kernel
def retime_in_hours(
    graph: SearchGraph, work: Workspace, places: Ints, leaves: Floats, arrive: Floats, holdups: Ints
) -> None:
    """Like `retime`, but with the waits. `holdups` gets WAITS, and CLOSES if a road does before the next departure."""
    for rank in range(len(places)):
        for trip in range(len(leaves)):
            arrive[rank, trip] = leaves[trip]
        for index in range(_trace(graph, work, places[rank]) - 1, -1, -1):
            piece = work.pieces[index]
            state = graph.states[piece.state]
            free_seconds = (piece.end - piece.start) * state.seconds
            for trip in range(len(leaves)):
                entry = arrive[rank, trip] + piece.delay
                if piece.hours != OPEN:
                    following = arrive[rank, min(trip + 1, len(leaves) - 1)] + piece.delay
                    holdups[rank, trip] |= CLOSES * closes_between(graph.periods, piece.hours, entry, following)
                    holdups[rank, trip] |= WAITS * (next_open(graph.periods, piece.hours, entry) > entry)
                    entry = next_open(graph.periods, piece.hours, entry)
                arrive[rank, trip] = drive(graph.factors, state.profile, free_seconds, entry)


@kernel
def time_pieces(graph: SearchGraph, pieces: Records, times: Floats, waits: Floats) -> None:
    """Given the departure in `times[0]`, write when each piece of a path ends, and how long it is waited for."""
    for index in range(len(pieces)):
        piece = pieces[index]
        state = graph.states[piece.state]
        free_seconds = (piece.end - piece.start) * state.seconds
        entry = _once_open(graph, piece.hours, times[index] + piece.delay)
        waits[index] = entry - (times[index] + piece.delay)
        times[index + 1] = drive(graph.factors, state.profile, free_seconds, entry)
