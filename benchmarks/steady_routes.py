"""Chitty and Hernandez's claims on random networks, and fast-or-steady trips across Milan.

python -m benchmarks.steady_routes
"""

from contextlib import suppress
from functools import partial
from itertools import product
from statistics import mean, median

import numpy as np

import georoute
from benchmarks.common import MILAN, TUESDAY_8, print_table, timed
from benchmarks.random_networks import hypervolume_share, random_network
from georoute.solvers.bicriterion.ants import fronts_of, new_colony
from georoute.solvers.bicriterion.exact import exact_fronts
from georoute.solvers.bicriterion.hybrid import Hybrid
from georoute.solvers.bicriterion.standard import Standard

SIZES, SEEDS = (25, 50, 100, 150, 200, 250), range(100, 120)  # the defaults were chosen on seeds below 10
LOOKS = 50
TRIPS = (
    ((45.5150, 9.1200), (45.4300, 9.2450)),
    ((45.4350, 9.1250), (45.5100, 9.2400)),
    ((45.4720, 9.0950), (45.4650, 9.2600)),
)


def colony_figures(method: Hybrid | Standard, nodes: int, seed: int, seconds: float | None = None) -> list[float]:
    """Its own generations, or as many as fit in `seconds`."""
    graph = random_network(nodes, seed)
    exact, colony = exact_fronts(graph).at(graph.origin), new_colony(graph, method.first_pheromone, seed)
    spent, until_extremes, looks = 0.0, np.inf, 0
    while spent < seconds if seconds else looks < LOOKS:
        spent, looks = spent + timed(partial(method.run, colony, method.USUAL_GENERATIONS // LOOKS))[0], looks + 1
        found = colony.labels[graph.origin, : colony.sizes[graph.origin]]
        excess = [found[cost].min(initial=np.inf) / exact[cost].min() - 1 for cost in ("mean", "variance")]
        until_extremes = min(until_extremes, spent if max(excess) < 1e-9 else np.inf)
    found = fronts_of(colony).at(graph.origin)
    on_front = np.isin(found["mean"].round(6), exact["mean"].round(6)).sum()
    return [
        max(excess) < 1e-9,
        on_front / len(exact),
        mean(excess),
        hypervolume_share(found, exact),
        spent,
        until_extremes,
    ]


def networks_table() -> None:
    for method in (Hybrid(), Standard()):
        colony_figures(method, 25, 0)  # loads the kernels
    rows = []
    for nodes in SIZES:
        hybrid = np.array([colony_figures(Hybrid(), nodes, seed) for seed in SEEDS])
        standard = np.array([colony_figures(Standard(), nodes, seed, hybrid[:, 4].mean()) for seed in SEEDS])
        exact_s = mean(timed(partial(exact_fronts, random_network(nodes, seed)))[0] for seed in SEEDS)
        both = hybrid, standard
        shares = [
            " / ".join(f"{each[:, at].mean():.{digits}%}" for each in both) for at, digits in enumerate((0, 0, 1, 1))
        ]
        until = " / ".join(f"{time:.3f}" if (time := np.median(each[:, 5])) < np.inf else "never" for each in both)
        rows.append([nodes, *shares, until, f"{hybrid[:, 4].mean():.3f}", f"{exact_s:.4f}"])
    columns = "Both extremes found", "Routes of the front found", "Extremes above the best", "Hypervolume"
    print_table(("Nodes", *columns, "Median seconds to both extremes", "Seconds each", "Exact, seconds"), rows)


def milan_table() -> None:
    roads, rows = georoute.load_roads(MILAN), []
    trip = partial(georoute.route, roads=roads, depart=TUESDAY_8, reliable=True)
    exact = [trip(*ends) for ends in TRIPS]
    for method, generations in (("exact", None), *product(("hybrid", "standard"), (None, 1))):
        search = partial(trip, method=method, method_options=generations and {"generations": generations})
        search(*TRIPS[0])
        seconds, found = zip(*(timed(partial(search, *ends)) for ends in TRIPS), strict=True)
        shares = [hypervolume_share(*map(_front, pair)) for pair in zip(found, exact, strict=True)]
        rows.append(
            (
                method + ", one generation" * bool(generations),
                f"{max(seconds):.2f} s",
                f"{mean(len(each.alternatives) for each in found):.0f}",
                f"{mean(shares):.1%}",
            )
        )
    print_table(("Across Milan", "Slowest of three trips", "Choices", "Hypervolume"), rows)

    first, diverting, excess, tries = [], [], [], 0
    exact[0].divert(exact[0].geometry.interpolate(0.5, normalized=True))  # loads the kernels
    for ends in TRIPS:
        seconds, found = timed(partial(trip, *ends))
        first.append(seconds)
        blocks, answers = found.geometry.interpolate(np.linspace(0.1, 0.9, 9), normalized=True), {}
        for block in blocks:
            with suppress(georoute.GeorouteError):
                answers[block] = timed(partial(found.divert, (block.y, block.x)))
        for block, (seconds, diverted) in answers.items():
            searched = georoute.route(*ends, roads, depart=TUESDAY_8, avoid=block)
            diverting.append(seconds)
            excess.append(diverted.driving_s / searched.driving_s - 1)
        tries += len(blocks)
    print(f"{len(excess)} of {tries} diversions answered, in {1000 * median(diverting):.2f} ms (median),")
    print(f"which is 1/{median(first) / median(diverting):.0f} of the first search.")
    print(f"They take {mean(excess):.2%} longer to drive than what a new search finds.")


def _front(trip: georoute.Trip) -> np.ndarray:
    figures = [(each.driving_s, each.driving_sd_s) for each in trip.alternatives]
    return np.array(figures, [("mean", float), ("variance", float)])


if __name__ == "__main__":
    networks_table()
    milan_table()
