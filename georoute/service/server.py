"""Listening, and ending cleanly."""

import asyncio
import logging
import socket
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import FrameType

import uvicorn

from georoute.common.errors import InputError
from georoute.service import warm_up
from georoute.service.app import make_app
from georoute.service.guard import Access
from georoute.service.service import Service

log = logging.getLogger(__name__)
_GRACE_S, _TICKS_A_SECOND = 5, 10


class Server(uvicorn.Server):
    def __init__(self, service: Service, access: Access) -> None:
        # There is no access log, since a plan's id is the key to that plan.
        config = uvicorn.Config(
            make_app(service, access), loop="asyncio", ws="none", lifespan="off", log_config=None, access_log=False,
            proxy_headers=False, server_header=False, timeout_keep_alive=75, timeout_graceful_shutdown=_GRACE_S,
        )  # fmt: skip
        super().__init__(config)
        self.service, self.later_trials = service, warm_up.after_opening(service.maps)

    def run_on(self, listener: socket.socket) -> None:
        threading.Thread(target=self._get_ready, daemon=True).start()
        try:
            (self._run_beside_loop if _has_running_loop() else self.run)([listener])
        finally:
            self.service.jobs.close()
            self.service.jobs.join(1)

    def _run_beside_loop(self, listeners: list[socket.socket]) -> None:
        """A notebook's thread has a loop already."""
        with ThreadPoolExecutor(1) as pool:
            try:
                with suppress(KeyboardInterrupt):
                    pool.submit(self.run, listeners).result()
            finally:
                self.should_exit = True

    async def on_tick(self, counter: int) -> bool:
        if counter % _TICKS_A_SECOND == 0:
            self.service.history.drop_old()
            self.service.uploads.drop_old()
        return await super().on_tick(counter)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """uvicorn's own raises the signal again afterwards, which would look like a crash."""
        self.force_exit, self.should_exit = self.should_exit, True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.service.jobs.close()
        await super().shutdown(sockets)

    def _get_ready(self) -> None:
        self._attempt(lambda: warm_up.before_opening(self.service.maps))
        self.service.jobs.open()
        log.info("Ready to plan.")
        for trial in self.later_trials:
            self._attempt(trial)

    def _attempt(self, trial: Callable[[], object]) -> None:
        try:
            if not self.should_exit:
                trial()
        except InputError:
            pass  # the map does not suit that trial, as one with no footways
        except Exception:
            if not self.should_exit:
                log.exception("A trial plan at the start failed")


def _has_running_loop() -> bool:
    try:
        return bool(asyncio.get_running_loop())
    except RuntimeError:
        return False


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}. Try another --port.") from error
    # Without this, a reply's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
