"""From a spreadsheet to a plan: its columns, its pins and the fleet."""

import pandas as pd

from georoute.common.files import BUNDLED
from tests.page.dispatcher import as_csv, middle
from tests.service.servers import serving
from tests.towns import TUESDAY


def set_column(user, header, field):
    user.page.select_option(f"[name='column {header}']", field)
    user.settle()


def test_columns_are_corrected_and_remembered(user, stops):
    page = user.page
    rows = [
        {"id": r["id"], "lat": r["lat"], "lon": r["lon"], "crates": 2, "kegs": 1, "service_min": "?"} for r in stops
    ]
    user.drop_file("monday.csv", as_csv(rows))
    assert "service_min" in page.inner_text("#sheet .trouble")
    assert page.is_disabled("#to-fleet")
    set_column(user, "service_min", "")
    set_column(user, "crates", "demand")
    set_column(user, "kegs", "+")

    user.drop_file("tuesday.csv", as_csv(rows[:5]))
    user.plan(capacity=4, capacity_kegs=9)
    document = user.saved()
    assert [route["load"] for route in document["routes"]] == [{"": 4, "kegs": 2}] * 2
    assert document["summary"]["service_s"] == 0


def test_a_sheet_of_a_workbook_is_chosen(user, stops, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "week.xlsx") as book:
        for name, count in (("Monday", 4), ("Tuesday", 7)):
            pd.DataFrame(stops[:count]).to_excel(book, sheet_name=name, index=False)
    user.page.set_input_files("#stops-file", path)
    user.page.select_option("[name=layer]", "Tuesday")
    user.plan()
    assert user.saved()["summary"]["served"] == 6


def test_a_stop_with_no_position_gets_a_pin(user, stops):
    page = user.page
    stops[3] |= {"lat": None, "lon": None}
    user.drop_file("stops.csv", as_csv(stops))
    assert page.inner_text("#places h3").startswith("1 position to check")
    user.click(".place button")
    x, y = middle(page.locator(".pin"))
    user.drag((x, y), (x + 30, y + 20))
    pinned = [float(degrees) for degrees in page.input_value("[name=position]").split(",")]
    user.reload()
    assert page.inner_text(".place .pill") == "pin set"
    user.plan()
    document = user.saved()
    assert document["summary"]["served"] == 8
    assert [document["inputs"]["stops"][2][axis] for axis in ("lat", "lon")] == pinned


def test_the_fleet_reaches_the_plan(user, stops):
    page = user.page
    stops[1]["skills"] = "cold"
    user.drop_file("stops.csv", as_csv(stops))
    user.set_fleet(source="list", **{"kind-0-capacity": 6, "kind-0-break_min": 15})
    user.click("text=Add a kind")
    second = {"id": "fridge", "capacity": 3, "skills": "cold", "earliest": "10:00"}
    user.plan(depot="s8", start="07:00", traffic="none", **{f"kind-1-{key}": value for key, value in second.items()})
    document = user.saved()
    starts = {route["vehicle"]: route["start"][:16] for route in document["routes"]}
    assert starts == {"van": f"{TUESDAY}T07:00", "fridge": f"{TUESDAY}T10:00"}
    assert ("s1" in user.routes["fridge"], document["summary"]["depots"]) == (True, ["s8"])

    user.set_fleet(source="file")
    assert page.is_disabled("#plan")
    table = {"name": "vans.csv", "mimeType": "text/csv", "buffer": b"id,skills\nAnna,cold\n"}
    page.set_input_files("#vehicles-file", table)
    page.wait_for_selector("text=vans.csv")
    user.plan(kerb_side=True, u_turns="none")
    assert list(user.routes) == ["Anna"]

    user.set_fleet(depot="nowhere")
    user.click("#plan")
    assert "nowhere" in page.inner_text("#message.error")


def test_a_doubtful_address_is_settled_before_or_after_planning(visit):
    with serving(BUNDLED / "helsinki.osm.pbf") as server:
        user = visit(server)
        page = user.page
        user.drop_file("addresses.csv", (BUNDLED / "helsinki-addresses.csv").read_text(encoding="utf-8"))
        assert "1 by the street only" in page.inner_text("#lookup")
        user.click("[name='place a12']")
        user.click(".place .candidate")
        assert page.inner_text(".place.chosen .pill") == "pin set"
        user.plan()
        assert [stop["id"] for stop in user.saved()["unassigned"]] == ["a13"]

        user.click("#table [data-stop=a13]")
        user.click("#card [name=pin]")
        user.click("text=Keep this position")
        assert any("a13" in stops for stops in user.routes.values())
        user.click("text=Directions to it")
        assert "Arrive at Studio" in page.inner_text("#card li:last-child")


def test_advice_names_the_controls_of_the_page_and_no_options_of_the_command(user, stops):
    for text, advice in (
        ("Kunde,Wohin\nA,Long Road 1\n", "Under Columns, choose"),
        ("x,y\n385000,6672000\n385100,6672100\n", "under Coordinate system"),
        (as_csv([row | {"city": "Aby"} for row in stops]), "choose its meaning under Columns."),
    ):
        user.drop_file("stops.csv", text)
        assert advice in user.page.text_content("#sheet")
        assert "--" not in user.page.text_content("#sheet")
    user.plan(count=1, capacity=5)
    said = user.page.text_content("#app")
    assert "With “Reloading” under Fleet" in said
    assert not any(part in said for part in ("--", "Stops.csv"))
