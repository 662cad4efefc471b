import json

import pandas as pd
import pytest

import georoute
from georoute.common.files import BUNDLED
from tests.editing.days import QUICK, stops_on


@pytest.fixture
def sheet(grid):
    rows = stops_on(grid, 5)
    table = pd.DataFrame(rows).rename(columns={"lat": "A", "lon": "B", "demand": "Gewicht (kg)"})
    return table.drop(columns="service_min").assign(Hinweis="ring twice")


def fields(review):
    return {column["header"]: column["field"] for column in review["columns"]}


def test_columns_are_shown_beside_the_error_and_can_be_corrected(grid, sheet):
    first = georoute.review(sheet)
    assert ("position" in first["error"], first["rows"], first["stops"]) == (True, 6, [])
    assert fields(first) == {"id": "id", "A": None, "B": None, "Gewicht (kg)": "demand_kg", "Hinweis": None}
    assert first["columns"][-1]["examples"] == ["ring twice"]

    chosen = {"lat": "A", "lon": "B"}
    second = georoute.review(sheet, columns=chosen)
    assert (second["error"], second["units"], second["depot"]) == (None, ["kg"], "depot")
    assert [column["header"] for column in second["columns"] if column["guessed"]] == ["Gewicht (kg)"]
    assert json.loads(json.dumps(second, allow_nan=False)) == second

    for columns in (chosen, chosen | {"demand_kg": ""}):
        planned = georoute.plan(sheet, grid.path, columns=columns, **QUICK).summary["columns"]
        taken = fields(georoute.review(sheet, columns=columns))
        assert {field: header for header, field in taken.items() if field} == planned
    assert "demand_kg" not in planned


def test_a_bad_cell_is_named_at_its_column(grid):
    review = georoute.review(stops_on(grid, 3, s2={"demand": "plenty"}))
    (noted,) = (column for column in review["columns"] if column["note"])
    assert (noted["header"], noted["field"]) == ("demand", "demand")
    assert "'plenty'" in noted["note"]
    assert review["error"].startswith(noted["note"])


@pytest.mark.parametrize("columns", [{"lat": "nowhere"}, {"colour": "A"}])
def test_a_wrong_choice_still_shows_the_columns(sheet, columns):
    review = georoute.review(sheet, columns=columns)
    assert review["error"]
    assert list(fields(review)) == list(sheet.columns)


def test_a_workbook_offers_its_sheets(grid, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "week.xlsx") as book:
        for name, count in (("Monday", 3), ("Tuesday", 4)):
            pd.DataFrame(stops_on(grid, count)).to_excel(book, sheet_name=name, index=False)
    unsure, chosen = georoute.review(path), georoute.review(path, layer="Tuesday")
    assert (unsure["layers"], unsure["layer"], "Say which" in unsure["error"]) == (["Monday", "Tuesday"], None, True)
    assert (chosen["layers"], chosen["layer"], chosen["rows"]) == (["Monday", "Tuesday"], "Tuesday", 5)


def test_doubtful_positions_are_mended_by_pins(grid):
    good = stops_on(grid, 4)
    stops = stops_on(grid, 4, s1={"lat": None, "lon": None}, s2={"lat": good[2]["lat"] + 0.2})
    doubts = {stop["id"]: stop["doubt"] for stop in georoute.review(stops, grid.path)["stops"] if stop["doubt"]}
    assert doubts.keys() == {"s1", "s2"}
    assert "from the nearest road" in doubts["s2"]

    pins = {row["id"]: (row["lat"], row["lon"]) for row in good[1:3]}
    assert not any(stop["doubt"] for stop in georoute.review(stops, grid.path, positions=pins)["stops"])
    pinned, plain = georoute.plan(stops, grid.path, positions=pins, **QUICK), georoute.plan(good, grid.path, **QUICK)
    assert pinned._document["routes"] == plain._document["routes"]


@pytest.mark.parametrize(
    ("positions", "words"),
    [({"nobody": (1, 2)}, "no such id"), ({"s1": (123, 45)}, "swapped"), ({"s1": "here"}, "'s1'"), ([1, 2], "by id")],
)
def test_a_bad_pin_is_named(grid, positions, words):
    with pytest.raises(georoute.InputError, match=words):
        georoute.plan(stops_on(grid), grid.path, positions=positions)


def test_a_doubtful_address_is_settled_by_a_pin():
    roads = georoute.load_roads(BUNDLED / "helsinki.osm.pbf")
    stops = pd.read_csv(BUNDLED / "helsinki-addresses.csv", dtype=str)[:4]
    stops.loc[2, "address"], name = "Mannerheimintie", stops["id"][2]
    (doubtful,) = (stop for stop in georoute.review(stops, roads)["stops"] if stop["doubt"])
    assert (doubtful["id"], doubtful["match"], doubtful["lat"]) == (name, "street", None)

    pin = doubtful["candidates"][0]["lat"], doubtful["candidates"][0]["lon"]
    assert not any(stop["doubt"] for stop in georoute.review(stops, roads, positions={name: pin})["stops"])
    unsure = georoute.plan(stops, roads, **QUICK)
    assert unsure.unassigned["reason"].tolist() == ["address"]
    before = georoute.plan(stops, roads, positions={name: pin}, **QUICK)
    after = georoute.move_stop(georoute.set_position(unsure, name, pin), name)
    assert before._document["inputs"]["stops"] == after._document["inputs"]["stops"]
    assert before.summary["served"] == after.summary["served"] == 3
