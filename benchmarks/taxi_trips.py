"""The real taxi trips, split and scored by score_trips.py, which shares no code with georoute."""

import runpy
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy.sparse import csgraph, csr_array

import georoute
from benchmarks.common import DATA, SHARED
from georoute.common.arrays import spans
from georoute.common.geo import metres_between

TOWNS = MANHATTAN, SAN_FRANCISCO = "manhattan", "san-francisco"
PAIRS = TOWNS, TOWNS[::-1]
LONGEST_GAP_S, EMPTY_MPS = 1800, 12.0
UNLINKED = 4.0  # the cost of leaving a trip with no next one
scorer = runpy.run_path(str(SHARED / "tools/score_trips.py"))


def map_file(town):
    return DATA / f"trips/{town}.osm.pbf"


@cache
def roads_of(town):
    return georoute.load_roads(map_file(town))


@cache
def split(town):
    """(the trips to fit on, with their dirt; those to score)"""
    with TemporaryDirectory() as folder:
        fit, ask, truth = (Path(folder, name) for name in ("fit", "ask", "truth"))
        scorer["split"](DATA / f"trips/{town}.csv", fit, ask, truth)
        return pd.read_csv(fit, parse_dates=["depart"]), pd.read_csv(truth, parse_dates=["depart"])


def plausible(trips):
    return trips[[scorer["is_plausible"](trip) for trip in trips.to_dict("records")]]


def score(truth, predicted):
    with TemporaryDirectory() as folder:
        files = Path(folder, "truth"), Path(folder, "predicted")
        truth.to_csv(files[0], index=False)
        predicted.to_csv(files[1], index=False)
        return scorer["score"](*files)


def cab_runs(trips):
    """A number for each run of trips that one cab made, which the file does not say.

    The trips are sorted by departure. Each is paired with one that starts soon after and near its end.
    """
    depart = trips.depart.to_numpy().astype("datetime64[s]").astype(float)
    arrive, count = depart + trips.duration_s.to_numpy(), len(trips)
    first, then = spans(depart.searchsorted(arrive, "right"), depart.searchsorted(arrive + LONGEST_GAP_S))
    ends, starts = trips[["to_lat", "to_lon"]].to_numpy()[first], trips[["from_lat", "from_lon"]].to_numpy()[then]
    gap, metres = depart[then] - arrive[first], metres_between(*ends.T, *starts.T)
    cost = np.where(metres < 100 + EMPTY_MPS * gap, gap / 900 + metres / 1000, 2 * UNLINKED)
    own = np.arange(count)
    costs = csr_array(
        (np.append(cost, np.full(count, UNLINKED)), (np.append(first, own), np.append(then, count + own)))
    )
    first, then = csgraph.min_weight_full_bipartite_matching(costs)
    links = csr_array((np.ones(count), (first, then)), (2 * count, 2 * count))
    return np.unique(csgraph.connected_components(links)[1][:count], return_inverse=True)[1]
