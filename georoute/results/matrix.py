"""The table that `matrix` returns."""

import numpy as np
import pandas as pd

from georoute.request.request import Request
from georoute.travel.all_pairs import AllPairs


def matrix_frame(request: Request, pairs: AllPairs) -> pd.DataFrame:
    ids = np.array([stop.id for stop in request.stops], object)
    cells = {"driving_s": pairs.seconds.ravel().round(1), "distance_m": pairs.metres.ravel().round(1)}
    table = pd.DataFrame({"from": np.repeat(ids, len(ids)), "to": np.tile(ids, len(ids)), **cells})
    no_paths = [f"{stop} has no paths: {why}." for stop, why in pairs.left_out.items()]
    table.attrs = pairs.assumed | {"notes": pairs.assumed["notes"] + no_paths}
    return table
