"""Where vehicles may turn round at a stop, and on which side of the road they pull up."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from georoute.common.errors import InputError
from georoute.common.inputs import Flag
from georoute.request.stop_fields import Stop, positions
from georoute.roads.profile import Profile

U_TURNS, SIDES = ("any", "minor", "none"), ("left", "right")
_USUAL_U_TURNS = {"car": "minor", "truck": "none"}
_LEFT_HAND_COUNTRIES = """
    AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE KI KN KY LC LK LS MO MS
    MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW
"""


@dataclass(frozen=True)
class Turning:
    u_turns: str | None = None  # None: what is usual for each vehicle
    kerb_side: bool = False  # for the stops that do not say
    drive_on: str | None = None  # None: as in the stops' country

    @classmethod
    def read(cls, u_turns: str | None, kerb_side: Flag, drive_on: str | None) -> "Turning":
        return cls(_one_of("u_turns", u_turns, U_TURNS), bool(kerb_side), _one_of("drive_on", drive_on, SIDES))

    def u_turns_of(self, profile: Profile) -> str:
        return "any" if profile.mode == "foot" else self.u_turns or _USUAL_U_TURNS.get(profile.mode, "any")

    def needs_kerb(self, stop: Stop) -> bool:
        return self.kerb_side if stop.kerb_side is None else stop.kerb_side

    def side_at(self, places: list[Stop]) -> str:
        """The side of the road that traffic keeps to."""
        lat, lon = positions(places)
        middle = np.argsort(lon)[len(lon) // 2]
        return self.drive_on or side_of_traffic(lat[middle], lon[middle])

    def notes(self, stops: list[Stop], profiles: list[Profile], *, has_matrix: bool) -> list[str]:
        """On what cannot have an effect. With a matrix that is all of it, so the options are refused."""
        has_kerbs = any(map(self.needs_kerb, stops))
        if has_matrix:
            given = {"u_turns": self.u_turns not in (None, "any"), "kerb_side": has_kerbs, "drive_on": self.drive_on}
            if name := next((name for name, value in given.items() if value), None):
                raise InputError(f"{name} needs roads. A matrix does not say which way a vehicle faces at a stop.")
            return []
        notes = ["drive_on has no effect, since no stop has kerb_side."] * (bool(self.drive_on) and not has_kerbs)
        if (has_kerbs or self.u_turns not in (None, "any")) and any(each.mode == "foot" for each in profiles):
            notes.append("u_turns and kerb_side do not apply to walkers, who turn round and cross anywhere.")
        return notes


def side_of_traffic(lat: float, lon: float) -> str:
    from tzfpy import get_tz

    return "left" if get_tz(float(lon), float(lat)) in _left_hand_zones() else "right"


@cache
def _left_hand_zones() -> set[str]:
    countries = _LEFT_HAND_COUNTRIES.split()
    rows = (line.split("\t") for line in (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines())
    return {row[2] for row in rows if row[0] in countries}


def _one_of(name: str, value: str | None, choices: tuple[str, ...]) -> str | None:
    word = None if value is None else str(value).strip().lower()
    if word not in (None, *choices):
        raise InputError(f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}, not {value!r}.")
    return word
