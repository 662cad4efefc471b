"""Changing a plan in the page, by mouse, keys and touch."""

import io
import zipfile

import openpyxl

from tests.maps.test_page import AWKWARD
from tests.page.dispatcher import PHONE, as_csv, middle


def orders(document):
    return {route["vehicle"]: [stop["id"] for stop in route["stops"]] for route in document["routes"]}


def test_from_upload_to_drag_to_download(user, stops):
    page = user.page
    with page.expect_file_chooser() as asked:
        page.click("#drop-zone button")
    asked.value.set_files({"name": "stops.csv", "mimeType": "text/csv", "buffer": as_csv(stops).encode()})
    page.wait_for_selector("#stops")
    user.plan(capacity=5)
    planned = user.routes
    (giver, given), (taker, taken) = sorted(planned.items(), key=lambda route: len(route[1]))
    assert len(given) + len(taken) == 8

    user.click(f"#table [data-stop={given[0]}]")
    user.click(f"#table [data-stop={given[1]}]", modifiers=["Shift"])
    user.drag(middle(user.row(given[0])), middle(user.row(taken[0]), down=0.8))
    moved = {giver: given[2:], taker: [taken[0], *given[:2], *taken[1:]]}
    assert user.routes == moved
    assert "1 rule broken" in page.inner_text("#problems")

    document = user.saved()
    assert orders(document) == moved
    assert [each["rule"] for each in document["violations"]] == ["capacity"]
    for stop in (stop for route in document["routes"] for stop in route["stops"]):
        assert user.row(stop["id"]).locator(".when").inner_text() == stop.get("at_door", stop["start"])[11:16]

    files = dict(map(user.download, ("xlsx", "csv", "html", "gpx", "geojson", "gpkg", "shp")))
    assert page.locator("#download-menu button").count() == len(files) + 3  # with plan.json and two ways to print
    assert len(openpyxl.load_workbook(io.BytesIO(files.pop("plan.xlsx"))).sheetnames) > 2
    assert any(name.endswith(".shp") for name in zipfile.ZipFile(io.BytesIO(files.pop("plan.zip"))).namelist())
    assert all(given[0].encode() in content for content in files.values())

    user.click("#undo")
    assert (user.routes, page.locator("#problems .trouble").count()) == (planned, 0)
    user.click("#redo")
    assert user.routes == moved


def test_the_map_the_timeline_and_the_table_are_linked(user, stops):
    page = user.page
    user.plan(stops, capacity=5)
    (one, first), (other, second) = user.routes.items()
    user.block(second[1]).click()
    assert user.row(second[1]).get_attribute("aria-selected") == "true"
    assert (page.inner_text("#card h2"), page.inner_text(".ring.grip")) == (second[1], "2")

    page.wait_for_selector(".leaflet-pan-anim", state="detached")
    on_map = middle(page.locator(".ring.grip"))
    user.press("Escape")
    assert page.locator(".ring.grip, #lanes .selected").count() == 0
    page.mouse.click(*on_map)
    assert page.get_attribute("#lanes .selected", "data-stop") == second[1]

    user.drag(on_map, middle(page.locator(f"#lanes [data-vehicle='{one}'] .label")))
    assert set(user.routes[one]) == {*first, second[1]}
    user.drag(middle(user.block(first[0])), middle(user.block(second[0]), across=0.1))
    assert user.routes[other][:2] == [first[0], second[0]]
    user.drag(middle(user.block(first[0])), middle(page.locator(".left-out")))
    assert page.inner_text(".left-out") == "1 stop left out"


def test_what_is_locked_stays_when_the_rest_is_planned_again(user, stops):
    user.plan(stops, capacity=5)
    (one, first), (other, second) = user.routes.items()
    user.click(f"#table [data-stop={first[0]}]")
    user.press("Alt+ArrowDown", "Alt+ArrowDown")
    user.click(f"#table [data-vehicle='{one}'] .head .lock")
    user.click(f"#table [data-stop={second[0]}] .lock")
    user.click("text=Plan the rest again")
    document = user.saved()
    assert document["locks"] == {"stops": [second[0]], "vehicles": [one]}
    assert orders(document)[one] == user.routes[one] == [*first[1:3], first[0], *first[3:]]
    assert second[0] in user.routes[other]
    user.click("text=Unlock all")
    assert user.page.locator("#table .icon-locked").count() == 0


def test_the_demo_from_the_keyboard_alone(user):
    page = user.page
    for control in ("#welcome [data-demo]", "#to-fleet", "#fleet details:last-child summary"):
        user.tab_to(control)
        user.press("Enter")
    user.tab_to("[name=seconds]")
    page.keyboard.type("0.2")
    user.press("Enter")
    planned = user.routes
    (one, first), (other, second) = list(planned.items())[:2]
    assert sum(map(len, planned.values())) == 45

    user.tab_to("#table .line")
    user.press("ArrowDown", "ArrowDown", "Enter")
    assert page.inner_text("#move-title").startswith("Move ")
    user.press("ArrowDown", "ArrowDown", "Tab", "ArrowDown")
    user.tab_to("#move .primary")
    user.press("Enter")
    assert (user.routes[one], user.routes[other]) == (first[1:], [first[0], *second])
    assert "Moved" in page.text_content("#spoken")
    user.press("Delete")
    assert user.routes[other] == second
    user.press("Control+z", "Control+z")
    assert user.routes == planned

    user.tab_to("#card [name=pin]")
    user.press("Enter", "Shift+ArrowUp", "Enter")
    assert user.message.startswith("Moved the pin")
    user.tab_to("#download")
    user.press("Enter")
    user.tab_to("[name=csv]")
    with page.expect_download() as coming:
        user.press("Enter")
    assert coming.value.suggested_filename == "plan.csv"


def test_a_finger_drags_a_stop_on_a_phone(visit, server, stops):
    user = visit(server, device=PHONE)
    user.plan(stops, capacity=5)
    vehicle, order = next(iter(user.routes.items()))
    touch = user.context.new_cdp_session(user.page)
    start, end = middle(user.row(order[0]).locator(".grip")), middle(user.row(order[1]), down=0.8)
    for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]})
    user.page.wait_for_selector("#message >> text=Moved")
    assert user.routes[vehicle] == [order[1], order[0], *order[2:]]
    user.page.tap("#show-timeline")
    assert user.block(order[0]).bounding_box()["width"] > 5
    assert user.page.evaluate("document.querySelector('#app').scrollWidth") == PHONE["viewport"]["width"]


def test_names_and_notes_stay_text(user, stops):
    page, odd_id = user.page, 'a"] <b>'
    rows = [row | {"name": AWKWARD, AWKWARD: AWKWARD} for row in stops]
    rows[1]["id"] = odd_id
    user.drop_file("<img src=x>.csv", as_csv(rows))
    page.fill("#places input", odd_id)
    user.click(".place button")
    page.fill("[name=position]", f"{stops[2]['lat']}, {stops[2]['lon']}")
    user.press("Enter")
    assert page.text_content(".place b") == page.text_content(".column.unused b") == AWKWARD
    user.plan(source="list", **{"kind-0-id": "<img src=x>", "kind-0-count": 1})
    page.fill("#search", odd_id)
    user.press("Enter", "l")
    page.hover("#lanes .selected")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    for selector in ("#card h2", "#card tr:last-child td", "#table .name", ".gr-calls b"):
        assert page.text_content(selector) == AWKWARD
    assert page.text_content("#lanes [data-vehicle] .label") == "<img src=x>"
    assert page.locator("img").count() == 0
    document = user.saved()
    assert document["locks"]["stops"] == [odd_id]
    assert document["inputs"]["stops"][0]["lat"] == stops[2]["lat"]
