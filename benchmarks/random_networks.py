"""Chitty and Hernandez's test networks, and how much of a front has been found."""

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from georoute.common.arrays import Records
from georoute.solvers.bicriterion.fronts import Graph, new_graph


def random_network(nodes: int, seed: int) -> Graph:
    """Points in a square, each joined both ways to its six nearest. The trip runs between opposite corners.

    The mean time is the length, and the variance its inverse (equation 4 with k = 1).
    """
    random = np.random.default_rng((nodes, seed))
    while True:
        points = 100 * random.random((nodes, 2))
        pairs = np.column_stack((np.repeat(np.arange(nodes), 6), KDTree(points).query(points, 7)[1][:, 1:].ravel()))
        tail, head = np.unique(np.concatenate((pairs, pairs[:, ::-1])), axis=0).T
        if csgraph.connected_components(coo_array((np.ones(len(tail)), (tail, head))))[0] == 1:
            mean = np.linalg.norm(points[tail] - points[head], axis=1)
            return new_graph(tail, head, mean, 100 / mean, points.sum(axis=1).argmin(), points.sum(axis=1).argmax())[0]


def hypervolume_share(found: Records, exact: Records) -> float:
    """The reference point lies a tenth of the exact front's range beyond its worst corner."""
    costs = ("mean", "variance")
    right, top = (exact[name].max() + 0.1 * (np.ptp(exact[name]) or exact[name].max()) for name in costs)

    def area(front: Records) -> float:
        inside = front[(front["mean"] < right) & (front["variance"] < top)]
        return float(np.diff(inside["mean"], append=right) @ (top - inside["variance"]))

    return area(found) / area(exact)
