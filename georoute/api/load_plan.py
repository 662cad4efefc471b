"""`load_plan`: a plan that was saved."""

from georoute.common.files import PathLike
from georoute.results.plan import Plan, open_plan


def load_plan(path: PathLike) -> Plan:
    """Open a plan that was saved.

    Args:
        path: A plan.json, as `Plan.save` writes it.

    Returns:
        The plan, to look at, export or plan again.
    """
    return open_plan(path)
