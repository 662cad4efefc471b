"""The request that a plan is edited under."""

from georoute.common.errors import InputError
from georoute.dispatch.saved_request import saved_matrix, saved_request
from georoute.request.matrix_map import MATRIX
from georoute.request.request import Request
from georoute.results.plan import Plan


def checked(plan: object) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"Give a plan, not a {type(plan).__name__}. georoute.load_plan opens a plan.json.")
    return plan


def request_of(plan: Plan) -> Request:
    """With nothing new. That of a re-plan still has the stops that it cancelled, so it is read again."""
    if plan._request and "now" not in plan._document["summary"]:
        return plan._request
    is_matrix = plan._document["inputs"]["roads"]["kind"] == MATRIX
    request = saved_request(plan, saved_matrix(plan, None) if is_matrix else None, None, None)
    plan._request = plan._request or request
    return request
