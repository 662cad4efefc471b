"""What requests and replies hold. A request can say only what is declared here, and nothing here is a path."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from georoute.service.jobs import State
from georoute.service.uploads import CRS_CODE

Text = Annotated[str, StringConstraints(max_length=1000)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Position = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]
Ids = Annotated[list[Text], Field(max_length=50_000)]
Cell = Annotated[str, StringConstraints(max_length=10**6)]  # a constraint also has its Unicode checked
Rows = list[dict[Text, Cell | int | float | bool | list[Cell | int | float] | None]]


class Body(BaseModel):
    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, use_attribute_docstrings=True
    )


class Upload(Body):
    """A table that was sent to /api/files."""

    file: Text


class Sheet(Body):
    """The stops, and how to read them."""

    stops: Upload | Rows
    """An uploaded file, or an object for each stop, with the columns of a stop list as its keys."""
    demo: bool | None = None
    """Use the bundled map of central Helsinki in place of the server's."""
    layer: Annotated[str, StringConstraints(max_length=200, pattern=r"^[^/\\\x00]+$")] | None = None
    """The workbook's sheet that holds the stops."""
    columns: dict[Text, Text] | None = None
    """Which column is which, as in {"lat": "Breite"}. With {"priority": ""}, no column is the priority."""
    crs: Annotated[str, StringConstraints(pattern=CRS_CODE)] | None = None
    """The code of the CRS of x and y columns, such as EPSG:32632."""
    positions: dict[Text, Position] | None = None
    """[lat, lon] by stop id. It wins over the row's own position or address."""
    addresses: Upload | Rows | None = None
    """A register of addresses and their positions, which is searched before the map's."""
    accept: Literal["near", "street"] | None = None
    """The least sure match of an address that is used. By default near."""


class Search(Body):
    seconds: Annotated[float, Field(gt=0)] | None = None
    """The time for the search. By default it grows with the number of stops."""
    iterations: Annotated[int, Field(ge=1, le=10**12)] | None = None
    """A budget in work, which with seed and threads makes the result repeatable."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] | None = None
    """The seed of the random numbers."""
    threads: Annotated[int, Field(ge=1)] | None = None
    """How many threads to use, up to the server's cores. By default the job's share of them."""


class NewPlan(Search, Sheet):
    """The options have the names and meanings of those of georoute.plan. One that is null is not given."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "stops": [
                        {"id": "depot", "lat": 60.17295, "lon": 24.95265},
                        {"id": "A", "lat": 60.16428, "lon": 24.94075, "demand": 3, "window": "09:00-12:00"},
                    ],
                    "vehicles": 2,
                    "capacity": 60,
                    "demo": True,
                }
            ]
        }
    )

    vehicles: Annotated[int, Field(ge=1, le=10**6)] | Upload | Rows | None = None
    """A count, or a vehicle table. By default as many as are needed."""
    depot: Text | Position | None = None
    """A stop's id, an address, or [lat, lon]. By default the row called depot, else the first row."""
    capacity: Amount | Text | dict[Text, Amount] | None = None
    """What each vehicle carries: 120, or {"kg": 1200, "m3": 8}."""
    reload: Amount | None = None
    """Lets vehicles return to load again, which takes this many minutes."""
    profile: Literal["car", "truck", "bike", "foot"] | None = None
    """The kind of vehicle."""
    depart: Text | None = None
    """The local time of departure: "08:00" or "2026-03-03 08:00"."""
    depart_by: Text | None = None
    """The latest departure, if the time is free to choose."""
    until: Text | None = None
    """The end of the shift."""
    shift: Text | None = None
    """The working hours, as "08:00-19:00". Each vehicle leaves when that suits its route best."""
    timezone: Annotated[str, StringConstraints(pattern=r"^[A-Za-z][\w/+-]{0,50}$")] | None = None
    """Such as Europe/Rome. By default it comes from the positions."""
    allow_late: Amount | None = None
    """The minutes by which service may start after a window has closed, at a price."""
    on_time: float | Text | None = None
    """Keep every window with at least this chance, such as 0.9."""
    balance: bool | None = None
    """Share the work so that the longest route is short."""
    u_turns: Literal["any", "minor", "none"] | None = None
    """Where a vehicle may turn round at a stop. By default minor for cars, and none for trucks."""
    kerb_side: bool | None = None
    """On a two-way road, arrive with each stop on the driver's kerb side."""
    drive_on: Literal["left", "right"] | None = None
    """By default it comes from the positions."""
    walk_speed: Amount | None = None
    """Km/h on foot, to a door 50 m or more from the road and back. By default 4.5, and 0 counts no walks."""
    traffic: Literal["typical", "light", "none"] | None = None
    """By default the server's own."""
    matrix: Upload | Rows | None = None
    """Your own times in place of roads and traffic: a table of from, to, driving_s and distance_m."""
    avoid: dict[str, Any] | None = None
    """Closed areas or lines, as GeoJSON in degrees."""
    solver: Literal["colony", "mmas", "iacs", "moaco"] | None = None
    """One of the built-in solvers."""


class Move(Body):
    """Move stops, served or left out. Rules that this breaks are reported, and do not prevent it."""

    action: Literal["move"]
    stops: Annotated[list[Text], Field(min_length=1, max_length=1000)]
    vehicle: Text | None = None
    """By default the one that suits best."""
    index: Annotated[int, Field(ge=0)] | None = None
    """The place among the route's other stops, from 0. By default the best."""
    before: Text | None = None
    """A stop's id, in place of index."""
    after: Text | None = None
    """A stop's id, in place of index."""


class Remove(Body):
    """Leave stops out."""

    action: Literal["remove"]
    stops: Annotated[list[Text], Field(min_length=1, max_length=1000)]


class SetPosition(Body):
    """Move a stop's pin."""

    action: Literal["set_position"]
    stop: Text
    position: Position
    """[lat, lon]"""


class Lock(Body):
    """Keep stops on their vehicles, and whole routes as they are, when the plan is improved. Or free them again.

    To unlock with neither key lifts all locks.
    """

    action: Literal["lock", "unlock"]
    stops: Ids | None = None
    vehicles: Ids | None = None


class Improve(Search):
    """Plan all that is not locked again. This is a job, to follow and stop like any other."""

    action: Literal["improve"]


Edit = Annotated[Move | Remove | SetPosition | Lock | Improve, Field(discriminator="action")]


class Follow(BaseModel):
    """How to answer with a plan's status."""

    wait: float = Field(0, ge=0, le=86_400, description="Hold the reply until the job ends, for at most these seconds.")
    view: bool = Field(False, description="Add what the planning page draws. Its form may change with the page.")
    since: str | None = Field(None, description="With view: a plan's id. Routes that it has too are sent by name only.")


class Opening(Follow):
    matrix: str | None = Field(None, description="To edit a plan that was made with a matrix: that file's id.")


class Advance(Body):
    fraction: float
    """The share of the budget that is used."""
    cost: float | None
    """That of the best plan so far."""
    unserved: int
    """How many stops that plan leaves out."""


class Status(BaseModel):
    """A plan, or the job that is making it."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    id: str
    parent: str | None
    """The plan that this one is an edit of."""
    state: State
    stage: str
    """What is being done, in words."""
    progress: Advance | None
    elapsed_s: float
    error: str | None
    """Why it failed."""
    summary: dict[str, Any] | None
    """Once it is done: the totals, as in plan.json."""
    view: dict[str, Any] | None = None


class StoredFile(Body):
    id: str
    """Give it as {"file": id} wherever a table goes in."""
    name: str
    bytes: int


class Error(Body):
    code: int
    """As in VROOM: 1 is the server's fault, 2 bad input, 3 a failure of routing, and 4 too large."""
    error: str
    """What is wrong, in a sentence."""
