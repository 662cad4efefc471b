"""`load_plan`: a plan that was saved."""

from georoute.common.files import PathLike
from georoute.results.plan import Plan, open_plan


def load_plan(path: PathLike) -> Plan:
    """Open a plan.json."""
    return open_plan(path)
