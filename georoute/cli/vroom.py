"""The command that answers VROOM's requests."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import georoute
from georoute.cli import options as opt
from georoute.cli import summary
from georoute.cli.outputs import checked
from georoute.cli.terminal import reporting
from georoute.common.errors import GeorouteError
from georoute.common.files import saving


@opt.handing_on(
    opt.option("geometry", None, "Add each route's line and distances, as options.g does.", bool, False),
    opt.option("check", None, "Time the vehicles' steps and list their violations, as options.c does.", bool, False),
    opt.ROADS,
    opt.TRAFFIC,
    *opt.BUDGET,
)
def vroom(
    request: Annotated[str, Argument(help="A request in VROOM's JSON format.", show_default=False)],
    output: Annotated[Path | None, opt.output("The .json to write. By default the reply is printed.")] = None,
    **options: Any,
) -> None:
    """Answer a request in VROOM's format. Traffic applies if it has options.depart or times since 1970."""
    from georoute.vroom_format.errors import error_reply

    paths = checked([output] if output else [], (".json",), options, request)
    try:
        with reporting() as progress:
            reply = georoute.vroom(request, progress=progress, **options)
    except GeorouteError as error:
        _deliver(error_reply(error)[1], paths)  # programs that call VROOM look for the error there
        raise
    _deliver(reply, paths)
    if paths:
        totals = reply["summary"]
        summary.line("Routes", f"{totals['routes']}, at a cost of {totals['cost']:,}")
        summary.line("Unassigned", summary.counted(totals["unassigned"], "task"))
        if totals["violations"]:
            summary.line("Violations", ", ".join(violation["cause"] for violation in totals["violations"]))
        summary.print_written(paths)


def _deliver(reply: dict[str, Any], paths: list[Path]) -> None:
    for path in paths:
        with saving(path) as draft:
            draft.write_text(json.dumps(reply) + "\n", encoding="utf-8")
    if not paths:
        print(json.dumps(reply))
