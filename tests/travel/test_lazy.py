"""The lazy table against searches of every pair."""

import numpy as np
import pytest

from georoute.native.threads import Workers
from georoute.travel.lazy import LazyTimes
from georoute.travel.pairs import PairStore
from georoute.travel.times import TravelTimes
from tests.paths.test_dijkstra import PLACES, make_router, times_from


@pytest.mark.parametrize("threads", [1, 2])
def test_lazy_equals_eager(tmp_path, threads):
    router = make_router(tmp_path, 1, typical=True)[1]
    pairs = np.indices((PLACES, PLACES)).reshape(2, -1)
    with Workers(threads) as workers:
        lazy = LazyTimes(
            [router], (8 * 3600, 18 * 3600), np.full((PLACES, 2), 43_200.0), 1, None, workers, candidates=3
        )
        for leave in (8.5 * 3600, 17.5 * 3600):
            eager = np.concatenate([times_from(router, source, leave) for source in range(PLACES)])
            assert leave > 43_200 or lazy.legs(*pairs, leave)[:, 0] != pytest.approx(eager, rel=0.1)
            assert lazy.refine(*pairs, np.full(PLACES**2, leave))
            assert lazy.legs(*pairs, leave)[:, 0] == pytest.approx(eager, rel=0.01, abs=0.01)
            searched = router.settled()
            assert not lazy.refine(*pairs, np.full(PLACES**2, leave + 60))
            assert router.settled() == searched
    leaves = np.arange(7 * 3600, 19 * 3600, 60.0)
    assert np.diff(leaves + lazy.legs(pairs[0, :, None], pairs[1, :, None], leaves)[..., 0]).min() > 0


def test_the_pair_store_keeps_what_it_is_given_and_grows_with_that_alone():
    random, places = np.random.default_rng(0), 20_000
    store, kept = PairStore(2, places, np.array([0.0, 900.0])), {}
    store.table.laws["scale_offset"] = 7
    for _ in range(6):
        rows, targets = random.choice([0, 5, places + 5], 400), 64 * random.integers(places // 64, size=400)
        slots = store.add(rows, targets)
        store.table.pairs["scale"][slots] = scales = (rows + targets) % 1000
        kept |= dict(zip(zip(rows, targets, strict=True), scales, strict=True))
    times = TravelTimes(store.table)
    assert times.legs(*np.array(list(kept)).T, 0)[:, 0].tolist() == list(kept.values())
    assert times.leg(5, 1, 0)[0] == 7
    assert len(store.table.pairs) < 5 * places
