"""The command that runs the service."""

import gc
import logging
import os
import sys
import threading
from functools import partial
from typing import Any

import georoute
from georoute.cli import options as opt

_access, _limit = partial(opt.option, panel="Access"), partial(opt.option, panel="Limits")


@opt.handing_on(
    opt.ROADS,
    opt.TRAFFIC,
    *opt.SPEED_LAYOUT,
    _access("host", "ADDRESS", "Where to listen. Any but loopback needs a token.", str, "127.0.0.1"),
    _access("port", "N", "0 takes any that is free.", int, 8000),
    _access("token", "TEXT", "What clients must send as Authorization.", shown="GEOROUTE_TOKEN, if set"),
    _access("allow_host", "NAME", "A further name by which clients reach the server.", list[str]),
    _limit("max_body_mb", "MB", "The largest request.", float, 25),
    _limit("max_stops", "N", "The most stops in one job.", int, 5000),
    _limit("max_seconds", "S", "The longest search.", float, 300),
    _limit("max_running", "N", "How many jobs run at once.", int, shown="one for each core, at least 2"),
    _limit("max_waiting", "N", "How many more may wait.", int, 32),
)
def serve(**options: Any) -> None:
    """Serve a page to plan in, an API for programs, and VROOM's API. Ctrl-C ends it."""
    from georoute.service.memory import share_one_heap

    share_one_heap()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("georoute.service").setLevel(logging.INFO)
    logging.getLogger("georoute.native").setLevel(logging.INFO)
    gc.set_threshold(20_000)  # unlike the other commands, this one lives long enough for garbage to matter
    georoute.serve(**options)
    if any(thread.daemon for thread in threading.enumerate()):
        # A download or a compiler cannot be interrupted, and Python must not be taken apart under it.
        sys.stderr.flush()
        os._exit(0)
