"""Which trips one cab made in a row. The San Francisco file does not say, so it is told from their ends and times."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from georoute.common.arrays import spans
from georoute.common.geo import metres_between

LONGEST_GAP_S, EMPTY_MPS = 1800, 12.0
UNLINKED = 4.0  # the cost of leaving a trip with no next one


def cab_runs(trips):
    """A number for each run of trips, sorted by departure. A trip is followed by one that starts soon and near."""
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
