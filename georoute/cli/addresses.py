"""The command that looks up addresses."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import georoute
from georoute.cli import options as opt
from georoute.cli import summary
from georoute.cli.outputs import checked
from georoute.cli.terminal import printable, reporting

_MOST_LISTED = 15


@opt.handing_on(
    opt.option("explain", None, "Add match_detail: why a match is in doubt, and the candidates.", bool, False),
    opt.option("roads", "MAP", "An OSM or Overpass file, or a place name."),
    opt.ADDRESSES,
    opt.LAYER,
    *opt.COLUMNS,
)
def geocode(
    stops: Annotated[str, Argument(help="A table with an address in each row.", show_default=False)],
    output: Annotated[
        list[Path] | None,
        opt.output("By ending: .csv .xlsx .parquet .gpkg .geojson .shp. Repeatable.", "geocoded.csv"),
    ] = None,
    **options: Any,
) -> None:
    """Find the positions of addresses in a map or your own register, and say how sure each is."""
    from georoute.results.geocoded import as_layer
    from georoute.results.table_files import LAYER_ENDINGS, TABLE_ENDINGS, save_table

    paths = checked(output or [Path("geocoded.csv")], TABLE_ENDINGS + LAYER_ENDINGS, options, stops)
    with reporting():
        table = georoute.geocode(stops, **options)
        for path in paths:
            shaped = as_layer(table) if path.suffix.lower() in LAYER_ENDINGS else table
            save_table(shaped, path, "stops", "Map data © OpenStreetMap contributors.", {"matched_address": "matched"})
    for note in table.attrs["notes"]:
        print(f"Note: {printable(note)}", file=sys.stderr)
    summary.line("Rows", f"{len(table):,}, of which {table['lat'].notna().sum():,} have a position")
    summary.print_matches(table.attrs)
    doubts = list(table.attrs["doubts"].items())
    for key, doubt in doubts[:_MOST_LISTED]:
        print(f"  {printable(f'{key}: {doubt}')}")
    if len(doubts) > _MOST_LISTED:
        print(f"  and {len(doubts) - _MOST_LISTED:,} more, which --explain writes into the table")
    summary.print_written(paths)
