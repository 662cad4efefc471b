"""The plans that the server keeps. An edit is a new plan, so to undo it is to go back to the older id."""

import secrets
import threading
from dataclasses import dataclass

from georoute.service.jobs import Job
from georoute.service.limits import Limits, Refusal
from georoute.service.store import Store


@dataclass(frozen=True)
class Version:
    id: str  # that of its first version, a dash, and a part of its own
    parent: str | None
    job: Job  # whose result is a Plan
    loading: threading.Lock  # held while its roads are made ready for edits


class History:
    """A plan and its edits count as one, so that a day of editing pushes out nobody else's plan."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._plans: Store[Store[Version]] = Store(
            limits.kept_plans,
            limits.kept_hours,
            is_busy=lambda versions: any(map(_is_busy, versions.values())),
            on_drop=Store.clear,
        )
        self._edited: Store[Store[Version]] = Store(limits.kept_histories, limits.kept_hours, on_drop=_keep_last)

    def add(self, job: Job, parent: Version | None = None) -> Version:
        family = _family(parent.id) if parent else secrets.token_hex(12)
        versions = self._plans.get(family) or Store(
            1 + self._limits.kept_edits, self._limits.kept_hours, is_busy=_is_busy
        )
        version = Version(f"{family}-{secrets.token_hex(4)}", parent.id if parent else None, job, threading.Lock())
        versions.put(version.id, version)
        self._plans.put(family, versions)
        if parent:
            self._edited.put(family, versions)
        return version

    def find(self, key: str) -> Version | None:
        versions = self._plans.get(_family(key))
        return versions.get(key) if versions else None

    def __getitem__(self, key: str) -> Version:
        if version := self.find(key):
            return version
        raise Refusal(404, "The server has no such plan. It may have been dropped, or the server restarted.")

    def drop_old(self) -> None:
        self._plans.drop_old()

    def drop(self, key: str) -> None:
        if versions := self._plans.get(_family(key)):
            versions.drop(key)
            if not versions.values():
                self._plans.drop(_family(key))


def _family(key: str) -> str:
    return key.partition("-")[0]


def _keep_last(versions: Store[Version]) -> None:
    """The finished one that was last used."""
    for version in [each for each in versions.values() if each.job.state == "done"][:-1]:
        versions.drop(version.id)


def _is_busy(version: Version) -> bool:
    return version.job.is_busy
