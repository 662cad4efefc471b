"""Opening a plan.json that a user sends."""

from georoute.results.plan import Plan
from georoute.service.limits import Refusal
from georoute.service.service import Service


def open_saved(service: Service, content: bytes) -> Plan:
    raise Refusal(400, "Saved plans cannot be opened yet.")
