"""The command line. Commands import what they need when they run, so that --help is quick."""

import atexit
import gc
import os
import re
import sys
from contextlib import suppress
from typing import Annotated

import typer

from georoute import __version__
from georoute.cli import addresses, batches, days, logs, plans, qgis, serve, trips, vroom
from georoute.common.errors import GeorouteError, InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (
    plans.demo,
    plans.plan,
    plans.evaluate,
    addresses.geocode,
    days.replan,
    days.simulate,
    trips.route,
    trips.matrix,
    logs.eta,
    logs.calibrate,
    days.traffic,
    plans.export,
    plans.solve,
    batches.batch,
    serve.serve,
    vroom.vroom,
    qgis.qgis,
):
    app.command()(command)


@app.callback(invoke_without_command=True)
def _before_any_command(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
) -> None:
    """Plan delivery tours on OpenStreetMap roads, with traffic that changes through the day."""
    if version:
        print(f"georoute {__version__}")
        raise typer.Exit


def main() -> None:
    # Nothing here gains from BLAS's threads, which would spin beside ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a great many objects that live to the end, and sweeping those is time lost.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        app(_arguments(), prog_name="georoute")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        from georoute.cli.terminal import printable

        unexpected = f"{type(error).__name__}: {error}. Run again with --debug to see where it happened."
        print(f"Error: {printable(str(error) if isinstance(error, GeorouteError) else unexpected)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _arguments() -> list[str]:
    """--debug may stand anywhere, and a southern position such as -30.03,-51.23 is not an option."""
    return [
        f" {word}" if re.fullmatch(r"-[\d.]+\s*,\s*-?[\d.]+", word) else word
        for word in sys.argv[1:]
        if word != "--debug"
    ]
