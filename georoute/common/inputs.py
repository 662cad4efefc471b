"""The types of what users pass in.

Frames, geometries and graphs are told by their members. Their libraries come without types, so a checker would take
their classes for Any, and let everything through.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import datetime, time, timedelta, tzinfo
from importlib.resources.abc import Traversable
from typing import Any, Protocol, SupportsFloat, SupportsIndex

import numpy as np

from georoute.common.files import PathLike


class Frame(Protocol):
    """A DataFrame or GeoDataFrame."""

    @property
    def columns(self) -> object: ...


class Array(Protocol):
    """A numpy array, or a pandas Series or Index."""

    def tolist(self) -> Iterable[object]: ...


class Geometry(Protocol):
    """A shapely geometry, in degrees."""

    @property
    def wkt(self) -> str: ...


class Geometries(Protocol):
    """A GeoSeries or GeoDataFrame."""

    def to_crs(self, crs: str, /) -> object: ...


class Graph(Protocol):
    """A networkx graph."""

    def is_directed(self) -> bool: ...


class Projection(Protocol):
    """A pyproj CRS."""

    def to_wkt(self) -> str: ...


class TileLayer(Protocol):
    """A folium layer of map tiles."""

    @property
    def tiles(self) -> object: ...


class DaskClient(Protocol):
    def scheduler_info(self) -> object: ...


class DaskCluster(Protocol):
    @property
    def scheduler_address(self) -> str: ...


class LoadedSpeeds(Protocol):
    """A `Traffic`, whose own module is slow to import."""

    @property
    def _choice(self) -> object: ...


Number = float | SupportsFloat  # numpy's too
Whole = int | SupportsIndex
Flag = bool | np.bool_
File = PathLike | Traversable
Time = str | datetime | time | timedelta | np.datetime64 | Number
Chance = Number | str  # 0.9, 90 or "90%"
Shift = str | tuple[Time, Time]
Zone = str | tzinfo
Crs = str | Whole | Projection | Mapping[str, object]
Point = str | Sequence[Number | str] | Array | Geometry
Load = Number | str | Mapping[str, Number | str]

Table = File | Frame | Geometries | Sequence[Mapping[Any, object]]
# With two kinds of sequence in a union, mypy could not infer the type of a mixed list.
Speeds = File | Frame | Geometries | LoadedSpeeds | Sequence[Mapping[Any, object] | Table | LoadedSpeeds | None]
Logs = File | Frame | Geometries | Sequence[Mapping[Any, object] | Table]
RoadSource = File | Geometries | Geometry | Graph
Areas = File | Geometries | Geometry | Sequence[File | Geometries | Geometry | None]
_SomeIds = Number | File | Frame | Array
Ids = _SomeIds | Sequence[_SomeIds] | Set[_SomeIds]
Names = str | Whole | Iterable[str | Whole]  # the ids of one or more stops or vehicles
Tiles = str | TileLayer | Mapping[str, object]  # an xyzservices provider is a mapping
Cluster = str | DaskClient | DaskCluster
