"""Directions in the map and on the drivers' sheets, in Chromium."""

import pytest

import georoute
from tests.maps.test_page import AWKWARD, browser, show  # noqa: F401
from tests.towns import TUESDAY, Town


@pytest.fixture(scope="module")
def streets(grid, tmp_path_factory):
    ways = {way: tags | {"name": way + AWKWARD} for way, tags in grid.ways.items()}
    return Town(tmp_path_factory.mktemp("streets"), grid.places, ways)


@pytest.fixture(scope="module")
def plan(streets):
    stops = streets.stops(6, demand=lambda _: 1, pickup=lambda _: 1, latest=lambda _: "12:00")
    options = {"vehicles": 1, "capacity": 3, "reload": 5, "iterations": 200}
    return georoute.plan(stops, streets.path, depart=f"{TUESDAY} 08:00", **options)


def instructions(plan):
    return [[step["instruction"] for step in leg["steps"]] for leg in plan._document["routes"][0]["legs"]]


def lists(page, selector):
    return [each.locator("span").all_text_contents() for each in page.locator(f"{selector} .gr-steps").all()]


def test_the_panel_lists_the_steps_and_marks_one_on_the_map(show, plan):  # noqa: F811
    page = show(plan.explore())
    page.click(".gr-route summary")
    page.check(".gr-tools input")
    assert lists(page, ".gr-route") == instructions(plan)
    page.locator("button.gr-step").nth(1).click()
    assert page.text_content(".gr-step-tip") == instructions(plan)[0][1]
    page.uncheck(".gr-tools input")
    assert lists(page, ".gr-route") == []


def test_sheets_are_printed_with_or_without_directions(show, plan):  # noqa: F811
    page = show(plan.explore())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert lists(page, ".gr-drive") == instructions(plan)
    assert page.is_visible(".gr-directions")
    page.emulate_media(media="screen")
    page.uncheck(".gr-with-steps input")
    page.emulate_media(media="print")
    assert (page.is_visible(".gr-calls"), page.is_visible(".gr-directions")) == (True, False)


def test_a_sheet_opens_at_its_address_and_fits_a_phone(show, plan):  # noqa: F811
    page = show(plan.explore())
    page.set_viewport_size({"width": 320, "height": 640})
    page.click(".gr-route summary")
    page.goto(page.locator(".gr-tools a").evaluate("link => link.href"))
    page.wait_for_selector(".gr-reading")
    assert lists(page, ".gr-reading") == instructions(plan)
    assert page.locator(".gr-reading").evaluate("sheet => sheet.scrollWidth") == 320
    page.click(".gr-reading nav button")
    assert not page.is_visible(".gr-sheet")


def test_a_trip_lists_its_steps(show, streets):  # noqa: F811
    trip = streets.trip(*sorted(streets.ways)[:60:59])
    assert lists(show(trip.explore()), ".gr-panel") == [[step["instruction"] for step in trip.steps]]
