"""What the fit expects before it has seen a trip. Each term is normal about 0, with the standard deviation given here.

The figures were chosen by cross-validation on the fitting days of benchmarks/true_times.py.
"""

import numpy as np

from georoute.common.arrays import Floats
from georoute.traffic.grids import Grid

# Of the log of the time factor, for each of `patterns`.
FIELDS = {
    Grid(3000, 3000): (0.13, 0.11, 0.08, 0.08, 0.08, 0.08),
    Grid(800, 800): (0.16, 0.12, 0.08, 0.08, 0.08, 0.08),
    Grid(250, 250): (0.16, 0.09, 0.05, 0.05, 0.05, 0.05),
    Grid(2000, 2000, 8): (0.13, 0.09, 0.09, 0.06, 0.09, 0.09),
    Grid(1000, 100, 24, by_class=True): (0.32, 0.19, 0.12, 0.12, 0.12, 0.12),
}
BY_CLASS = (0.15, 0.08, 0.03, 0.03, 0.03, 0.03)
LEVEL, CONGESTION = 0.7, 0.3
WEEK = {"hour": 0.08, "hour_by_kind": 0.06, "hour_of_week": 0.04, "day": 0.02}
DATE, VEHICLE = 0.05, 0.05
TURN_S = (4.0, 4.0, 10.0, 3.0, 2.0, 3.0)  # about free flow's
USUAL_LEG_S, LEG_S = 15.0, 30.0
TAIL = 5.0  # the degrees of freedom of the errors' t distribution
ERROR_BY_TIME = 0.25  # log errors shrink with this power of the time
PART_ERROR = 1.5  # that of a part of a trace, over that of a whole trip
PART_WEIGHT = 0.5  # a trace is also there as a whole trip, and its parts are slow together
FEWEST_TRIPS = 4  # for a node to have a figure, so that no figure tells of one trip

_DAY, _HOUR = np.divmod(np.arange(168), 24)


def patterns() -> Floats:
    """[hour of the week, pattern]: always, working hours, the tide, nights out, the evening rush, and weekends."""
    is_workday = _DAY < 5
    working = _bell(_HOUR - 13.0, 4.5, 24) * np.where(is_workday, 1.5, 0.6) - 0.6
    tide = (_bell(_HOUR - 8.5, 2.0, 24) - _bell(_HOUR - 18.0, 2.0, 24)) * is_workday * 1.5
    nights = _bell(_HOUR - 23.0, 3.0, 24) * np.where(np.isin((np.arange(168) - 6) // 24, (4, 5)), 2.0, 1.0) - 0.4
    evening = _bell(_HOUR - 18.5, 2.0, 24) * is_workday * 1.5 - 0.2
    weekend = _bell(_HOUR - 15.0, 4.0, 24) * ~is_workday * 1.5 - 0.15
    return np.column_stack((np.ones(168), working, tide, nights, evening, weekend)).round(3)


def week_terms() -> Floats:
    """[hour of the week, term], each times its standard deviation. Like hours and like days share terms."""
    hours, is_workday = _smooth(24)[_HOUR], (np.arange(168) - 4) // 24 % 7 < 5
    terms = {
        "hour": hours,
        "hour_by_kind": np.hstack((hours * is_workday[:, None], hours * ~is_workday[:, None])),
        "hour_of_week": _smooth(168, 2.0),
        "day": np.eye(7)[_DAY],
    }
    return np.hstack([np.full((168, 1), LEVEL), *(WEEK[name] * term for name, term in terms.items())])


def _smooth(hours: int, width: float = 1.0) -> Floats:
    bells = _bell(np.arange(float(hours))[:, None] - np.arange(hours), width, hours)
    return np.asarray(bells / np.linalg.norm(bells[0]))


def _bell(hours_off: Floats, width: float, period: int) -> Floats:
    return np.asarray(np.exp(-0.5 * (((hours_off + period / 2) % period - period / 2) / width) ** 2))
