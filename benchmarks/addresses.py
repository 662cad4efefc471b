"""How many published addresses are served at the right place, and how quickly.

python -m benchmarks.addresses [--details]

The rules and their distances were chosen on the first, third, ... row of each list. The figures are for the others.
One rule, on streets that the map spells in two ways, was added after a miss among those in Milan.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

import georoute
from benchmarks.common import DATA, measured, print_table
from georoute.common.geo import metres_between

TARGETS = {"manhattan-midtown": "97%", "london-centre": "85%", "milan": ""}
RIGHT_M, WRONG_M, MANY = 150, 250, 10_000


def scored(town: str) -> list[object]:
    rows = pd.read_csv(DATA / f"addresses/{town}.csv")[1::2]
    found = georoute.geocode(rows[["address"]], DATA / f"osm/{town}.osm.pbf")
    found["off_m"] = metres_between(*(table[axis].to_numpy() for table in (rows, found) for axis in ("lat", "lon")))
    off_m = found["off_m"][found["match"].isin(["house", "near"])]
    if "--details" in sys.argv:
        print(found.drop(off_m.index[off_m <= RIGHT_M]).to_string())
    counts = (found.attrs["matches"].get(match, 0) for match in ("house", "near", "street", "ambiguous", "none"))
    right, wrong = (off_m <= RIGHT_M).sum() / len(rows), (off_m > WRONG_M).mean()
    return [town, len(rows), *counts, f"{right:.1%}", TARGETS[town], f"{wrong:.1%}"]


def seconds_for_many(town: str) -> float:
    """The whole command, with the map cached. Each row has a flat of its own, so that no two are the same text."""
    texts = pd.read_csv(DATA / f"addresses/{town}.csv")["address"].sample(MANY, replace=True, random_state=0)
    with tempfile.TemporaryDirectory() as folder:
        stops, output = Path(folder, "stops.csv"), Path(folder, "found.csv")
        pd.DataFrame({"address": [f"Flat {row}, {text}" for row, text in enumerate(texts, 1)]}).to_csv(
            stops, index=False
        )
        return measured("-m", "georoute", "geocode", stops, "--roads", DATA / f"osm/{town}.osm.pbf", "-o", output)[0]


if __name__ == "__main__":
    matches = ("house", "near", "street", "ambiguous", "none")
    print_table(
        ("List", "Rows", *matches, f"Served within {RIGHT_M} m", "Target", f"Of those served, over {WRONG_M} m off"),
        [scored(town) for town in TARGETS],
    )
    print_table(("List", f"Seconds for {MANY:,}"), [(town, f"{seconds_for_many(town):.1f}") for town in TARGETS])
