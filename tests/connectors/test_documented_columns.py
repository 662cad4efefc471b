"""The columns that the manual names are those that the readers declare."""

import re
from pathlib import Path

import pytest

from georoute.connectors.osm.street_layer import STREET_FIELDS
from georoute.connectors.speeds.layout import SPEED_FIELDS
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.sources import read_table

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("page", "heading", "fields"),
    [("traffic.md", "### Other headers", SPEED_FIELDS), ("gis.md", "## Your own streets", STREET_FIELDS)],
)
def test_the_manual_names_every_field_and_no_other(page, heading, fields):
    section = (DOCS / page).read_text(encoding="utf-8").split(f"\n{heading}\n")[1].split("\n#")[0]
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", section))
    meanings = {fields.meaning(header) for header in re.findall(r"`(.*?)`", first_cells)}
    assert meanings | {"position"} == set(fields.by_name)


def test_the_other_headers_of_speed_files_mean_what_the_manual_says():
    section = (DOCS / "traffic.md").read_text(encoding="utf-8").split("\n### Other headers\n")[1].split("\n#")[0]
    rows = re.findall(r"(?m)^\| `(\w+)` \| (`.*) \|", section)
    pairs = [(name, header) for name, others in rows for header in re.findall(r"`(.*?)`", others)]
    assert pairs
    assert [(SPEED_FIELDS.meaning(header), header) for _, header in pairs] == pairs


def test_a_misspelled_or_second_column_gets_a_warning():
    row = {"onewy": "yes", "name": "Main", "street": "High", "paved": "08:00"}
    warnings = Columns(read_table([row], "the roads", STREET_FIELDS), STREET_FIELDS).warnings()
    assert warnings == [
        "the roads: column 'onewy' is not used for planning. If it is the oneway, rename it oneway.",
        "the roads: column 'street' is not used for planning: the name is taken from 'name'.",
    ]
