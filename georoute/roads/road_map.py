"""A map, from which each kind of vehicle gets its own network."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from georoute.common.geo import Box
from georoute.roads.cropping import cropped
from georoute.roads.network import Network
from georoute.roads.profile import Profile

LARGE_EDGES = 200_000


class Scenery(NamedTuple):
    """A map's background."""

    network: Network
    water: Any  # a shapely collection in degrees, or None


@dataclass(eq=False, repr=False)
class RoadMap:
    name: str
    profile: Profile  # for vehicles that name none
    build: Callable[[Profile], Network]
    origin: dict[str, object]  # enough to load it again, and to tell whether it has changed
    notes: tuple[str, ...] = ()
    read_water: Callable[[Box], Any] = lambda _: None
    overpass_url: str | None = None  # the server that it came from, if the user chose one
    _networks: dict[Profile, Network] = field(default_factory=dict)
    _part: tuple[Box, "RoadMap"] | None = None

    def network(self, profile: Profile | None = None) -> Network:
        profile = profile or self.profile
        if profile not in self._networks:
            self._networks[profile] = self.build(profile)
        return self._networks[profile]

    @property
    def is_large(self) -> bool:
        return len(self.network().tail) >= LARGE_EDGES

    def within(self, box: Box) -> "RoadMap":
        """Of a large map, only what a job in this box needs. The last such part is kept for the next job."""
        if not self.is_large:
            return self
        last = self._part  # read once, since another thread may replace it
        if last is None or last[0] != box:
            part = replace(self, build=lambda profile: cropped(self.network(profile), box), _networks={}, _part=None)
            last = self._part = box, part
        return last[1]

    def scenery(self, profile: Profile | None = None) -> Scenery:
        return Scenery(self.network(profile), self.read_water(self.network().box))
