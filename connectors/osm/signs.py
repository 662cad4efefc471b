"""What directions say of a way: its form, its number, and the signs at its start."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Ints, Texts
from georoute.connectors.osm.extract import Tags
from georoute.roads.classes import RoadForm

EXIT_NODE = "motorway_junction"  # its `ref` is the exit's number
_KEYS = frozenset({"ref", "junction:ref"}).union(
    f"destination{kind}{side}" for kind in ("", ":ref", ":street") for side in ("", ":forward", ":backward")
)
_FORMS = {
    "steps": RoadForm.STEPS,
    "cycleway": RoadForm.CYCLEWAY,
    "track": RoadForm.TRACK,
    "shuttle_train": RoadForm.CAR_TRAIN,
}
_FOOTWAY_FORMS = {"crossing": RoadForm.CROSSING, "sidewalk": RoadForm.PAVEMENT}
_MOST_PLACES, _LONGEST_TEXT = 3, 80


class Signs(NamedTuple):
    """Named as the network's fields."""

    link_form: Ints
    link_ref: Ints
    edge_towards: Ints
    edge_exit: Ints
    signs: Texts


def read_signs(
    ways: list[Tags], nodes: dict[int, Tags], link_way: Ints, edge_link: Ints, side: Ints, tail_id: Ints
) -> Signs:
    """`link_way` indexes `ways`. An edge has the `side` 1 if it runs backward, and starts at the node `tail_id`."""
    numbers = {"": 0}

    def number(text: str) -> int:
        return numbers.setdefault(text[:_LONGEST_TEXT], len(numbers))

    by_way = np.zeros((len(ways), 4), np.int32)
    for way, tags in enumerate(ways):
        if not _KEYS.isdisjoint(tags):
            ref, exit_ref = ("/".join(_items(tags.get(key, ""))) for key in ("ref", "junction:ref"))
            by_way[way] = list(map(number, (_towards(tags, "forward"), _towards(tags, "backward"), ref, exit_ref)))
    exits = {node: tags.get("ref", "") for node, tags in nodes.items() if tags.get("highway") == EXIT_NODE}
    edge_way = link_way[edge_link]
    edge_exit = by_way[edge_way, 3]
    for edge in np.flatnonzero(np.isin(tail_id, list(exits)) & (edge_exit == 0)).tolist():
        edge_exit[edge] = number("/".join(_items(exits[tail_id[edge]])))
    forms = np.array(list(map(_form, ways)), np.int8)
    return Signs(forms[link_way], by_way[link_way, 2], by_way[edge_way, side], edge_exit, np.array(list(numbers), str))


def _form(tags: Tags) -> RoadForm:
    kind = tags.get("highway") or tags.get("route", "")
    if tags.get("junction") in ("roundabout", "circular"):
        return RoadForm.ROUNDABOUT
    if kind.endswith("_link"):
        return RoadForm.RAMP
    return _FOOTWAY_FORMS.get(tags.get(kind, "")) or _FORMS.get(kind, RoadForm.PLAIN)


def _towards(tags: Tags, direction: str) -> str:
    """As in "A4: Torino, Venezia". A sign with no direction stands at the way's start."""

    def signed(key: str) -> list[str]:
        return _items(tags.get(f"{key}:{direction}", tags.get(key, "") if direction == "forward" else ""))

    places = signed("destination") or signed("destination:street")
    return ": ".join(filter(None, ("/".join(signed("destination:ref")), ", ".join(places))))


def _items(text: str) -> list[str]:
    return [item for item in map(str.strip, text.split(";")) if item and item != "none"][:_MOST_PLACES]
