"""The roads that stops' addresses name."""

import numpy as np

from georoute.common.arrays import Ints
from georoute.request.stop_fields import Stop
from georoute.roads.network import Network


def own_streets(network: Network, places: list[Stop]) -> dict[int, Ints]:
    """By place, the numbers in `network.names` of its street. Places with no address are not among them."""
    addressed = {index: stop for index, stop in enumerate(places) if stop.address and stop.has_position}
    if not addressed:
        return {}
    from georoute.addresses.street_names import StreetNames
    from georoute.addresses.whole_addresses import streets_in
    from georoute.addresses.words import key_of

    numbers: dict[str, list[int]] = {}
    for number, name in enumerate(network.names.tolist()):
        numbers.setdefault(key_of(name), []).append(number)
    names = StreetNames(network.names.tolist())

    def keys_of(stop: Stop) -> set[str]:
        if stop.lookup and key_of(stop.lookup["street"]) in numbers:
            return {key_of(stop.lookup["street"])}
        return streets_in(stop.address, names)

    found = {index: [n for key in keys_of(stop) - {""} for n in numbers[key]] for index, stop in addressed.items()}
    return {index: np.array(own) for index, own in found.items() if own}
