"""What a driver sees at a junction, and whether the way on needs an instruction."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.kept import kept
from georoute.roads.classes import RoadClass, RoadForm
from georoute.roads.network import ALWAYS, Network

# Angles are in degrees, and positive to the right.
STRAIGHT, BEND, FORK, SHARP = 20, 45, 50, 135
_SIGHT_M = 15.0  # a road's bearing is taken over this length, since its first segment may only round the corner
# Another road could be taken by mistake unless it turns so many times as much as the right one, plus the margin.
_TIMES, _MARGIN = 1.5, 15
# What a road's staying the same street, being larger, and being no ramp are each worth against that margin.
_SAME_STREET, _LARGER, _NO_RAMP = 30, 20, 50


class Move(Enum):
    FOLLOW = auto()  # needs no instruction
    DEPART = auto()
    NEW_NAME = auto()
    TURN = auto()
    KEEP_LEFT = auto()
    KEEP_RIGHT = auto()
    MERGE = auto()
    U_TURN = auto()
    DEAD_END = auto()
    ROUNDABOUT = auto()
    BOARD = auto()
    LAND = auto()


class Road(NamedTuple):
    """An edge, in plain Python values."""

    edge: int
    link: int
    head: int
    name: str
    ref: str
    towards: str
    exit: str
    size: int  # a RoadClass
    form: int  # a RoadForm
    sets_off: float  # compass bearings
    arrives: float

    @property
    def street(self) -> str:
        return f"{self.name} ({self.ref})" if self.name and self.ref else self.name or self.ref

    @property
    def is_ramp(self) -> bool:
        return self.form == RoadForm.RAMP

    @property
    def is_ring(self) -> bool:
        return self.form == RoadForm.ROUNDABOUT

    @property
    def is_motorway(self) -> bool:
        return self.size <= RoadClass.TRUNK and not self.is_ramp

    def is_same_street(self, other: "Road") -> bool:
        if self.name and other.name:
            return self.name == other.name
        return bool(self.ref and other.ref) and not set(self.ref.split("/")).isdisjoint(other.ref.split("/"))


def angle(start: float, end: float) -> float:
    """From one bearing to another."""
    return (end - start + 180) % 360 - 180


class Junctions:
    """Works out each road and turn when it is first asked for, since a plan drives few of them, and many twice."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._bearings = _bearings(network)
        pairs = network.first_ban[:-1][(np.diff(network.first_ban) == 2) & (network.ban_condition == ALWAYS)]
        self._banned = set(zip(network.ban_edges[pairs].tolist(), network.ban_edges[pairs + 1].tolist(), strict=True))
        rings = np.flatnonzero(network.link_form[network.edge_link] == RoadForm.ROUNDABOUT)
        self._ring_into = dict(zip(network.head[rings].tolist(), rings.tolist(), strict=True))
        self._barred = set(network.barred_exits.tolist())
        self._roads: dict[int, Road] = {}
        self._moves: dict[tuple[int, int], Move] = {}

    def road(self, edge: int) -> Road:
        if edge not in self._roads:
            network = self._network
            link, signs = network.edge_link.item(edge), network.signs.item
            at_start, at_end = self._bearings[link].tolist()
            sets_off, arrives = (at_end, at_start) if network.edge_backward.item(edge) else (at_start, at_end)
            self._roads[edge] = Road(
                edge=edge,
                link=link,
                head=network.head.item(edge),
                name=network.names.item(network.link_name.item(link)),
                ref=signs(network.link_ref.item(link)),
                towards=signs(network.edge_towards.item(edge)),
                exit=signs(network.edge_exit.item(edge)),
                size=network.link_class.item(link),
                form=network.link_form.item(link),
                sets_off=sets_off,
                arrives=arrives + 180,
            )
        return self._roads[edge]

    def exits(self, road: Road) -> list[Road]:
        """The roads that may be taken at its end, without the way back."""
        edges = range(*self._network.first_out[road.head : road.head + 2].tolist())
        link_of, banned = self._network.edge_link.item, self._banned
        return [self.road(edge) for edge in edges if link_of(edge) != road.link and (road.edge, edge) not in banned]

    def barred_exits(self, ring: list[Road]) -> int:
        """How many exits that only smaller vehicles may take are passed along these roads."""
        if not (self._barred and ring):
            return 0
        _, points = self._network.points_along(np.array([road.edge for road in ring]))
        return len(self._barred.intersection(self._network.point_id[points[1:-1]].tolist()))

    def is_two_way(self, road: Road) -> bool:
        return bool(self._network.link_edges[road.link].min() >= 0)

    def move(self, before: Road, onto: Road) -> Move:
        key = before.edge, onto.edge
        if key not in self._moves:
            self._moves[key] = self._move(before, onto)
        return self._moves[key]

    def _move(self, before: Road, onto: Road) -> Move:
        if onto.link == before.link and onto.edge != before.edge:
            return Move.U_TURN if self.exits(before) else Move.DEAD_END
        if RoadClass.FERRY in (before.size, onto.size):
            if before.size == onto.size:
                return Move.FOLLOW if before.name == onto.name else Move.BOARD
            return Move.BOARD if onto.size == RoadClass.FERRY else Move.LAND
        if onto.is_ring or before.is_ring:
            return Move.ROUNDABOUT
        # Nobody on a street takes a driveway or a footpath for the way on.
        smallest = max(before.size, onto.size, RoadClass.RESIDENTIAL)
        meets_others = self._network.junction_arms.item(before.head, smallest) > 2
        exits = self.exits(before) if meets_others else ()
        others = [other for other in exits if other.edge != onto.edge and other.size <= smallest]
        if any(other.is_ring and self.skirts(before, onto, other) for other in others):
            return Move.ROUNDABOUT
        return _choice(before, onto, others, meets_others=meets_others)

    def skirts(self, before: Road, onto: Road, ring: Road) -> bool:
        """Whether a path that meets a roundabout at one node stays outside it. Some main roads cut through theirs."""
        if before.head not in self._ring_into:
            return False
        arms = onto.sets_off, ring.sets_off, self.road(self._ring_into[before.head]).arrives + 180
        way_on, ring_on, ring_back = ((arm - before.arrives - 180) % 360 for arm in arms)
        return (ring_on < way_on) == (ring_back < way_on) and (ring_back < ring_on) == (ring_on < way_on)


def _choice(before: Road, onto: Road, others: list[Road], *, meets_others: bool) -> Move:
    turn = angle(before.arrives, onto.sets_off)
    if before.is_ramp and onto.is_motorway and not others and abs(turn) < FORK:
        return Move.MERGE
    if not meets_others:
        # A corner onto another street is told, since the network lacks the roads that this vehicle may not use.
        is_other_street = before.street and onto.street and not before.is_same_street(onto)
        return Move.TURN if is_other_street and abs(turn) >= BEND else Move.FOLLOW
    turns = [(angle(before.arrives, other.sets_off), other) for other in others]
    rivals = [own for own, other in turns if abs(own) < _TIMES * abs(turn) + _MARGIN + _appeal(before, other, onto)]
    if not rivals:
        stays = before.is_same_street(onto) and all(other.size > onto.size for other in others)
        return Move.FOLLOW if abs(turn) < BEND or (stays and abs(turn) < 2 * BEND - STRAIGHT) else Move.TURN
    nearest = min(rivals, key=lambda own: abs(own - turn))
    is_between = min(rivals) < turn < max(rivals)
    if abs(turn) < FORK and abs(nearest - turn) < FORK + STRAIGHT and not is_between:
        return Move.KEEP_LEFT if turn < nearest else Move.KEEP_RIGHT
    return Move.TURN


def _appeal(before: Road, other: Road, onto: Road) -> int:
    """How much more `other` looks like the way on than `onto` does, as an angle."""
    return (
        _SAME_STREET * (before.is_same_street(other) - before.is_same_street(onto))
        + _LARGER * ((other.size < onto.size) - (other.size > onto.size))
        + _NO_RAMP * (onto.is_ramp - other.is_ramp) * (not before.is_ramp)
    )


def _bearings(network: Network) -> Floats:
    """[link, end]: the bearing into the link from that end."""
    lengths = network.link_metres
    starts = np.cumsum(lengths + 1) - lengths  # all links on one axis, a metre apart
    along = network.point_metres + np.repeat(starts, np.diff(network.first_point))
    xy, sight = network.point_xy, np.minimum(lengths, _SIGHT_M)
    inside = np.column_stack((starts + sight, starts + lengths - sight))
    ends = np.column_stack((network.first_point[:-1], network.first_point[1:] - 1))
    east, north = (np.interp(inside, along, xy[:, axis]) - xy[ends, axis] for axis in (0, 1))
    return np.asarray(np.degrees(np.arctan2(east, north)))


@kept()
def junctions_of(network: Network) -> Junctions:
    return Junctions(network)
