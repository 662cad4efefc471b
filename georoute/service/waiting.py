"""Holding a reply until its job has ended."""

import asyncio

from starlette.requests import Request

from georoute.service.jobs import Job


async def wait_for(job: Job, request: Request, seconds: float | None) -> bool:
    """Until the job ends, the seconds pass or the client hangs up. Returns whether the client is still there."""
    if seconds == 0 or not job.is_busy:
        return True
    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    waits = asyncio.create_task(_hang_up(request)), asyncio.create_task(ended.wait())
    try:
        with job.telling(lambda: loop.call_soon_threadsafe(ended.set)):
            done, _ = await asyncio.wait(waits, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        return waits[0] not in done
    finally:
        for task in waits:
            task.cancel()


async def _hang_up(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
