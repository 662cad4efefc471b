"""All that one server holds."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from starlette.concurrency import run_in_threadpool

from georoute.service.history import History
from georoute.service.jobs import JobQueue
from georoute.service.limits import Limits, Refusal
from georoute.service.maps import Maps
from georoute.service.uploads import Uploads

Result = TypeVar("Result")
_SHORT_AT_ONCE, _SHORT_WAITING = 8, 64


class Service:
    def __init__(self, maps: Maps, limits: Limits, folder: Path) -> None:
        """`folder` is private to this server, and is removed with it."""
        self.maps, self.limits, self.folder = maps, limits, folder
        self.uploads, self.jobs, self.history = Uploads(folder, limits), JobQueue(limits), History(limits)
        self._turns, self._pending = asyncio.Semaphore(_SHORT_AT_ONCE), 0

    async def do(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Short work, such as an edit. It neither waits behind searches nor holds up other requests."""
        if self._pending >= _SHORT_AT_ONCE + _SHORT_WAITING:
            raise Refusal(429, "The server is busy. Try again shortly.", {"Retry-After": "5"})
        self._pending += 1
        try:
            async with self._turns:
                return await run_in_threadpool(work, *arguments)
        finally:
            self._pending -= 1

    async def do_if_idle(self, work: Callable[..., object], *arguments: Any) -> None:
        if self._pending < _SHORT_AT_ONCE // 2:
            await self.do(work, *arguments)

    def public(self, value: Any) -> Any:
        """A copy of a text, or of what JSON can hold, with no path of this machine in it."""
        if isinstance(value, dict):
            return {key: self.public(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.public(item) for item in value]
        has_path = isinstance(value, str) and ("/" in value or "\\" in value)
        return self.maps.without_paths(value, self.folder) if has_path else value


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Own = Annotated[Service, Depends(_service)]
