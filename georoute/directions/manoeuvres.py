"""Joining a path's junctions into the manoeuvres that a driver makes. One may span several, as a U-turn does."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from georoute.directions.junctions import BEND, SHARP, STRAIGHT, Junctions, Move, Road, angle
from georoute.roads.classes import RoadClass

_ONE_JUNCTION_M = 30.0  # nodes so near one another are one junction to a driver
_STAGGER_M = 8.0  # a left and a right so near one another are a way straight across
_MEDIAN_M = 50.0
_SLIP_LANE_M = 120.0
_SHORTEST_NAME_M = 60.0  # a name that lasts less, such as a bridge's or a square's, is not told
_TURNED_ROUND = 150
_KEEPS = (Move.KEEP_LEFT, Move.KEEP_RIGHT)
_ORDINARY = (Move.FOLLOW, Move.TURN, *_KEEPS)


class Manoeuvre(NamedTuple):
    move: Move
    first: int  # the road at whose start it begins
    before: Road
    onto: Road
    turn: float = 0.0
    exit: int = 0  # of a roundabout; 0 if the path starts or ends on it, or goes round against the traffic
    leads_to: Road | None = None  # the road at the end of a ramp


class Drive:
    """The roads of one path, with the metres driven on each."""

    def __init__(self, junctions: Junctions, edges: list[int], metres: list[float]) -> None:
        self.junctions, self.roads = junctions, list(map(junctions.road, edges))
        self.start_m = [0.0, *accumulate(metres)]
        self.moves = [Move.DEPART, *(junctions.move(*pair) for pair in pairwise(self.roads))]

    def manoeuvres(self) -> Iterator[Manoeuvre]:
        told, first = self.roads[0], 1
        yield Manoeuvre(Move.DEPART, 0, told, told)
        while first < len(self.roads):
            if (
                self.moves[first] is Move.FOLLOW
                and self.roads[first - 1].name == self.roads[first].name == told.name != ""
            ):
                first += 1  # as at most junctions
                continue
            made, last = self._starting_at(first)
            if made.move is Move.FOLLOW and self._has_new_name(last, told):
                made = made._replace(move=Move.NEW_NAME)
            if made.move is not Move.FOLLOW:
                made = self._named(made, last)
                told = made.onto
                yield made
            first = last + 1

    def _starting_at(self, first: int) -> tuple[Manoeuvre, int]:
        """With the road that it ends on."""
        move, before, onto = self.moves[first], self.roads[first - 1], self.roads[first]
        if move is Move.ROUNDABOUT:
            return self._roundabout(first)
        if move in _ORDINARY and (last := self._back_on_the_other_side(first)):
            return Manoeuvre(Move.U_TURN, first, before, self.roads[last], self._turn(first, last)), last
        if move is Move.FOLLOW or move not in _ORDINARY:
            return Manoeuvre(move, first, before, onto), first
        if onto.is_ramp and not self._is_slip_lane(first):
            end = next((road for road in self.roads[first:] if not road.is_ramp), None)
            return Manoeuvre(move, first, before, onto, self._turn(first, first), leads_to=end), first
        last = first
        while self._goes_on(first, last):
            last += 1
        turn, onto = self._turn(first, last), self.roads[last]
        if move in _KEEPS and last > first and abs(turn) > BEND:
            move = Move.TURN
        elif move is Move.TURN and last > first and abs(turn) < STRAIGHT and before.is_same_street(onto):
            move = Move.FOLLOW
        return Manoeuvre(move, first, before, onto, turn), last

    def _goes_on(self, first: int, last: int) -> bool:
        """Whether the junction after `last` belongs to the turn that began at `first`."""
        if last + 1 == len(self.roads) or (move := self.moves[last + 1]) not in _ORDINARY:
            return False
        gap_m, road = self.start_m[last + 1] - self.start_m[first], self.roads[last]
        if gap_m > (_SLIP_LANE_M if road.is_ramp else _ONE_JUNCTION_M):
            return False
        if move is Move.FOLLOW:
            return road.is_ramp or not road.is_same_street(self.roads[last + 1]) or gap_m < _STAGGER_M
        so_far, further = self._turn(first, last), self._turn(last + 1, last + 1)
        if abs(so_far + further) > _TURNED_ROUND or (gap_m > _ONE_JUNCTION_M and move in _KEEPS):
            return False
        return gap_m < _STAGGER_M or so_far * further > 0 or min(abs(so_far), abs(further)) < STRAIGHT

    def _is_slip_lane(self, first: int) -> bool:
        """A short ramp between two ordinary streets only cuts a corner."""
        end = next((index for index in range(first, len(self.roads)) if not self.roads[index].is_ramp), None)
        if end is None or self.start_m[end] - self.start_m[first] > _SLIP_LANE_M:
            return False
        return RoadClass.MOTORWAY not in (self.roads[first - 1].size, self.roads[end].size)

    def _back_on_the_other_side(self, first: int) -> int | None:
        """The road on which a U-turn round a median ends."""
        before = self.roads[first - 1]
        if self.moves[first] is Move.FOLLOW and before.is_same_street(self.roads[first]):
            return None
        for last in range(first, len(self.roads)):
            if self.start_m[last] - self.start_m[first] > _MEDIAN_M or self.moves[last] not in _ORDINARY:
                break
            if before.is_same_street(self.roads[last]) and abs(self._turn(first, last)) > _TURNED_ROUND:
                return last
        return None

    def _roundabout(self, first: int) -> tuple[Manoeuvre, int]:
        roads, before = self.roads, self.roads[first - 1]
        last = next((index for index in range(first, len(roads)) if not roads[index].is_ring), len(roads) - 1)
        if before.is_ring:  # the path starts on it
            move = Move.FOLLOW if roads[last].is_ring else Move.ROUNDABOUT
            return Manoeuvre(move, last, before, roads[last]), last
        smallest = max(roads[last].size, RoadClass.RESIDENTIAL)
        passed = sum(self._passes_exit(*pair, smallest) for pair in pairwise(roads[first - 1 : last]))
        passed += self.junctions.barred_exits(roads[first:last])
        is_counted = not roads[last].is_ring and not any(map(self.junctions.is_two_way, roads[first:last]))
        turn = angle(before.arrives, roads[last].sets_off)
        return Manoeuvre(Move.ROUNDABOUT, first, before, roads[last], turn, (passed + 1) * is_counted), last

    def _passes_exit(self, road: Road, ring: Road, smallest: int) -> bool:
        """Between the two. One at the very node of the entry counts, unless it leads back or across the island."""
        exits = [other for other in self.junctions.exits(road) if not other.is_ring and other.size <= smallest]
        if road.is_ring:
            return bool(exits)
        ahead = (other for other in exits if abs(angle(road.arrives, other.sets_off)) < SHARP)
        return any(self.junctions.skirts(road, other, ring) for other in ahead)

    def _named(self, made: Manoeuvre, last: int) -> Manoeuvre:
        """A short nameless piece, such as a roundabout's flare, takes the name of the street that it runs into."""
        if made.onto.street or made.leads_to or made.onto.size == RoadClass.FERRY:
            return made
        for index in range(last + 1, len(self.roads)):
            if self.moves[index] is not Move.FOLLOW or self.start_m[index] - self.start_m[last] > _SLIP_LANE_M:
                break
            if (road := self.roads[index]).street:
                return made._replace(onto=made.onto._replace(name=road.name, ref=road.ref, form=road.form))
        return made

    def _has_new_name(self, first: int, told: Road) -> bool:
        road = self.roads[first]
        if not road.street or road.is_ramp or road.is_same_street(told) or road.size == RoadClass.FERRY:
            return False
        fewer, more = sorted((set(each.name.casefold().split()) for each in (road, told)), key=len)
        if fewer and fewer <= more:
            return False  # the same name, with or without a word such as Street
        if road.is_motorway and road.ref and road.ref == told.ref:
            return False  # its viaducts and tunnels have names of their own
        for index in range(first + 1, len(self.roads)):
            if self.start_m[index] - self.start_m[first] > _SHORTEST_NAME_M:
                break
            if self.moves[index] is not Move.FOLLOW or not road.is_same_street(self.roads[index]):
                return False
        return True

    def _turn(self, first: int, last: int) -> float:
        """From the end of the road before `first` to the start of `last`. It can pass 180."""
        bearings = [bearing for road in self.roads[first - 1 : last + 1] for bearing in (road.sets_off, road.arrives)]
        return sum(angle(*pair) for pair in pairwise(bearings[1:-1]))
