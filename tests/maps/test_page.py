"""The map in headless Chromium, offline, opened from a file."""

import shutil
import statistics

import folium
import pandas as pd
import pytest
import shapely

import georoute
from tests import real_day
from tests.logs import delivery_log
from tests.towns import TUESDAY, position

AWKWARD = "</script><img src=x onerror=alert(1)> `${a}` {{ b }} {% c %} \\ 東京"
PAGE = "document.querySelector('.gr-map').georoute"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a folium map. The test fails on any error, dialog or request."""
    page, trouble = browser.new_page(offline=True, timezone_id="Asia/Tokyo"), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: trouble.append(dialog.message) or dialog.dismiss())
    page.on("request", lambda request: request.url.endswith("/map.html") or trouble.append(request.url))

    def open_map(drawn):
        drawn.save(str(tmp_path / "map.html"))
        page.goto((tmp_path / "map.html").as_uri())
        return page

    yield open_map
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def plan(grid):
    stops = grid.stops(6, name=lambda _: AWKWARD, demand=lambda _: 1, service_min=lambda _: 5, latest=lambda _: "09:00")
    stops[1]["demand"] = 99
    return georoute.plan(stops, grid.path, capacity=3, depart=f"{TUESDAY} 08:00")


def painted_pixels(page, selector, test="i % 4 == 3 && v"):
    count = f"c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter((v, i) => {test}).length"
    return sum(canvas.evaluate(count) for canvas in page.locator(selector).all())


def test_streets_routes_and_credit_are_drawn(show, plan):
    page = show(plan.explore())
    page.wait_for_selector("canvas.leaflet-tile")
    page.evaluate("new Promise(requestAnimationFrame)")
    assert painted_pixels(page, "canvas.leaflet-tile") > 5000
    assert painted_pixels(page, ".leaflet-overlay-pane canvas") > 3000
    assert "OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")
    assert "modelled, not measured" in page.inner_text(".gr-panel")
    assert "demand 99 exceeds the largest capacity, 3" in page.inner_text(".gr-panel")
    drawn = page.evaluate(
        "document.querySelector('.gr-map').georoute.data.routes[0].drawn.flatMap(l => l.getLatLngs())"
    )
    expected = [number for lon, lat in plan.routes.geometry[0].coords for number in (lat, lon)]
    assert [number for point in drawn for number in (point["lat"], point["lng"])] == pytest.approx(expected, abs=1e-5)


def test_a_stop_shows_its_name_as_typed_and_its_local_time(show, plan):
    page = show(plan.explore())
    page.click(".gr-route summary")
    page.click(".gr-route button")
    assert page.text_content(".gr-popup strong") == AWKWARD
    assert f"{plan.stops['arrive'][0]:%H:%M}" in page.inner_text(".gr-popup")


def test_users_can_add_their_own_layers(show, plan):
    drawn = plan.explore()
    assert isinstance(drawn, folium.Map)
    folium.Marker((44.99, 9.015), popup="mine").add_to(drawn)
    page = show(drawn)
    page.dispatch_event(".leaflet-marker-icon", "click")
    assert page.text_content(".leaflet-popup-content") == "mine"


def test_a_trip_and_a_plan_with_no_route(show, grid):
    assert "km" in show(grid.trip(*sorted(grid.ways)[:60:59]).explore()).inner_text(".gr-figures")
    nothing = georoute.plan(grid.stops(2, demand=lambda _: 5), grid.path, capacity=1)
    assert "2 stops left out" in show(nothing.explore()).inner_text(".gr-panel")


def test_the_slider_and_play_move_the_vehicles_along_their_routes(show, plan):
    page, stop = show(plan.explore()), plan.stops.iloc[1]
    van = "(({lat, lng}) => [lat, lng])(document.querySelector('.gr-map').georoute.data.routes[0].van.getLatLng())"
    page.fill(".gr-dock input", str(int(stop["start"].timestamp()) + 60))
    assert page.evaluate(van) == pytest.approx([stop.geometry.y, stop.geometry.x], abs=3e-5)
    assert page.inner_text(".gr-now") == f"{stop['start'] + pd.Timedelta(minutes=1):%H:%M}"
    page.fill(".gr-dock input", str(int(stop["arrive"].timestamp()) - 20))
    before = page.evaluate(van)
    page.click(".gr-play")
    page.wait_for_function(f"JSON.stringify({van}) !== JSON.stringify({before})")
    page.click(".gr-play")
    assert page.get_attribute(".gr-play", "aria-label") == "Play"


def test_choosing_a_route_congestion_colours_and_the_timeline(show, plan):
    page = show(plan.explore())
    lines = "document.querySelector('.gr-map').georoute.data.routes.map(route => route.drawn[0].options)"
    rows = page.locator(".gr-bars canvas").bounding_box()["height"]
    page.click(".gr-bars canvas", position={"x": 20, "y": 8})
    first, second = page.evaluate(lines)
    assert first["opacity"] > 5 * second["opacity"]
    assert page.locator(".gr-route[open] button").count() == plan.routes["stops"][0]
    assert page.locator(".gr-bars canvas").bounding_box()["height"] == (1 + plan.routes["stops"][0]) * rows / 2
    page.select_option(".gr-panel select", index=1)
    assert page.evaluate(lines)[0]["color"] != first["color"]
    assert page.is_visible(".gr-scale")


def test_printing_gives_each_driver_a_sheet(show, plan):
    page = show(plan.explore())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert not page.is_visible(".gr-map")
    assert [sheet.locator(".gr-calls tbody tr").count() for sheet in page.locator(".gr-sheet").all()] == plan.routes[
        "stops"
    ].tolist()
    assert page.text_content(".gr-sheet tbody b") == AWKWARD


def test_the_print_button_keeps_to_one_line_beside_a_scrollbar(show, plan):
    page = show(plan.explore())
    page.add_style_tag(content=".gr-side { width: 280px; }")  # a headless browser's scrollbars take no room
    lines = "b => { const r = document.createRange(); r.selectNodeContents(b); return r.getClientRects().length; }"
    assert page.locator(".gr-print").evaluate(lines) == 1
    assert page.locator(".gr-panel .gr-controls").first.evaluate("row => row.scrollWidth <= row.clientWidth")


def test_on_a_phone_the_route_is_not_hidden_by_the_panels(show, plan):
    page = show(plan.explore())
    page.set_viewport_size({"width": 380, "height": 740})
    page.reload()
    lowest = f"{PAGE}.map.latLngToContainerPoint({PAGE}.data.box.slice(0, 2)).y"
    assert 200 < page.evaluate(lowest) < page.locator(".gr-dock").bounding_box()["y"]
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_tiles_are_an_option(plan):
    assert (
        "https://tiles.example/{z}/{x}/{y}.png"
        in plan.explore(tiles="https://tiles.example/{z}/{x}/{y}.png").get_root().render()
    )
    for tiles in ("no such map", "https://a/{z}</script>", "https://a/{z}/{{7*7}}"):
        with pytest.raises(georoute.InputError, match="tiles"):
            plan.explore(tiles=tiles)


def test_water_is_drawn_where_the_map_has_it(show, town):
    picture = """
        a         b         c

        g    p  q           h
             r  s
        d         e         f
    """
    lake, coast = {"highway": None, "natural": "water"}, {"highway": None, "natural": "coastline"}
    place = town(picture, {"abc": {}, "def": {}, "ad": {}, "pqsrp": lake, "ch": coast, "hf": {}})
    water = georoute.load_roads(place.path)._map.scenery().water
    assert water.contains(shapely.Point(place.at("ps")[::-1]))
    page = show(place.trip("a", "f").explore())
    page.wait_for_selector("canvas.leaflet-tile")
    assert painted_pixels(page, "canvas.leaflet-tile", "i % 4 == 2 && v == 234") > 5000


def test_the_traffic_map_follows_its_slider(show, grid):
    speeds = pd.DataFrame({"way": 1, "hour": [8, 9], "speed_kmh": [12, 44]})
    page = show(georoute.load_traffic(speeds, grid.path).explore())
    page.evaluate("document.querySelector('.gr-map').georoute.ready")
    for hour, kmh in (("8", 12), ("9", 44)):
        page.fill(".gr-controls input", hour)
        page.evaluate(
            "at => void document.querySelector('.gr-map').georoute.map.fire('click', {latlng: L.latLng(at)})",
            grid.at(next(iter(grid.ways))),
        )
        assert f"{kmh} km/h, measured" in page.locator(".gr-popup").last.inner_text()


@pytest.mark.parametrize("placed", ["", "a c", "depot a b"])
def test_a_plan_on_a_matrix_needs_no_positions(show, placed):
    names = ["depot", *"abcd"]
    stops = [{"id": name, "demand": 9 if name == "d" else 1, "pickup_at": "b" * (name == "c")} for name in names]
    stops = [
        row | {"lat": 45 + k / 99, "lon": 9} if row["id"] in placed.split() else row for k, row in enumerate(stops)
    ]
    times = pd.DataFrame(300, names, names).rename_axis("seconds")
    page = show(georoute.plan(stops, matrix=times, capacity=2, reload=5, vehicles=1, iterations=50).explore())
    page.click(".gr-route summary")
    for row in page.query_selector_all("button.gr-row"):
        row.click()
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".gr-calls tbody tr:not(.gr-reload)").count() == 3
    assert page.locator(".gr-sheet canvas").count() == bool(placed)
    assert "OpenStreetMap" not in page.text_content(".gr-map") + page.text_content(".gr-sheets")


def test_the_report_on_a_calibration_has_its_charts_and_slow_roads(show, grid, tmp_path):
    delivery_log(grid).to_csv(log := tmp_path / "<img src=x onerror=alert(1)>.csv", index=False)
    calibration = georoute.calibrate(log, grid.path)
    page, after = show(calibration.explore()), calibration.summary["after"]
    assert log.name in page.locator(".gr-report header").inner_text()
    assert page.locator(".gr-after").first.inner_text() == f"{after['median_error']:.1%}"
    assert page.locator(".gr-chart").nth(1).locator("circle").count() == after["trips"]
    assert page.locator(".gr-chart").count() == 5
    assert statistics.median(page.evaluate(f"{PAGE}.layer.values")) == pytest.approx(40, abs=20)  # per cent slower


@pytest.fixture(scope="module")
def day(grid):
    return real_day.evaluate_the_day(grid)


def test_a_pair_can_be_followed_and_a_trip_shown_alone(show, day):
    page, stops = show(day.explore()), f"{PAGE}.data.routes[0].stops"
    shapes = page.evaluate(f"{stops}.map(stop => stop.badge.options.shape)")
    assert shapes == ["circle", "diamond", "diamond", "square", "circle", "circle"]
    assert "1 stop late, as allowed" in page.inner_text(".gr-panel")
    page.click(".gr-route summary")
    page.click(".gr-route button:has-text('from stop 2')")
    page.click(".gr-popup .gr-link")
    assert page.locator(".gr-popup strong").last.text_content() == real_day.AWKWARD
    page.click(".gr-trip:has-text('Trip 2')")
    assert page.evaluate(f"{stops}.map(stop => stop.badge.options.opacity === 1)") == [False] * 4 + [True] * 2


def test_the_clock_and_the_timeline_show_reloads_and_the_load(show, day):
    page = show(day.explore())
    page.click(".gr-route summary")
    page.fill(".gr-dock input", str(int(day.reloads["start"][0].timestamp()) + 60))
    assert page.inner_text(".gr-status") == "Reloading at depot · load 7 of 70 kg, 0 of 3 m3"
    assert {"parking", "reload", "break", "late"} <= set(page.inner_text(".gr-key").split())
    assert painted_pixels(page, ".gr-loads") > 3000


def test_a_sheet_has_the_reloads_the_breaks_and_a_loading_list_for_each_trip(show, day):
    page = show(day.explore())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    numbers = page.locator(".gr-calls td:first-child").all_text_contents()
    assert ("".join(numbers), numbers.count("")) == ("1234R56", 2)
    assert "unload 7 kg" in page.text_content(".gr-reload")
    assert page.locator(".gr-calls .gr-rest").first.text_content().startswith("Break at stop ")
    lists = [each.locator("td:first-child").all_text_contents() for each in page.locator(".gr-loading").all()]
    assert lists == [["3", "1"], ["6", "5"]]
    assert "10:00" in page.locator(".gr-loading").last.text_content()


@pytest.mark.parametrize("placed", [(), ("depot", "a")])
def test_a_stop_with_no_position_shows_its_facts_below_the_timeline(show, placed):
    names = ["depot", "a", "b"]
    stops = [
        {"id": name} | ({"lat": 45 + rank / 100, "lon": 9} if name in placed else {}) for rank, name in enumerate(names)
    ]
    stops[2] |= {"name": AWKWARD, "demand": 3}
    times = [{"from": one, "to": other, "driving_s": 300} for one in names for other in names if one != other]
    page = show(georoute.plan(stops, matrix=times, iterations=10).explore())
    page.click(".gr-route summary")
    page.click(".gr-route button:has-text('drop 3')")
    assert page.text_content(".gr-facts strong") == AWKWARD
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".gr-sheet canvas").count() == bool(placed)
    assert "OpenStreetMap" not in page.text_content(".gr-sheet") + page.text_content(".gr-map")


def test_a_replanned_sheet_says_what_to_bring_back(show, day, tmp_path):
    now = day.stops["leave"][0] + pd.Timedelta(seconds=1)
    later = georoute.replan(day, now=now, cancel="s3", iterations=20, threads=1)
    page = show(later.explore())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "re-planned at" in page.text_content(".gr-sheet h1")
    assert "Do not deliver, but bring back: 20 kg for s3." in page.text_content(".gr-sheet")
    assert page.locator(".gr-past").count() == 1
    later.save(tmp_path / "plan.xlsx")
    loading = pd.read_excel(tmp_path / "plan.xlsx", "Loading", header=3, engine="openpyxl").query("trip == 1")
    assert loading["demand_kg"].sum() == later.legs["load_kg"][0] == day.legs["load_kg"][0]


def test_a_walk_is_drawn_and_printed(show, town):
    places = {"depot": position(0, 0), "a": position(300, 100)}
    stops = [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in places.items()]
    page = show(georoute.plan(stops, town("A         B", {"AB": {}}).path, iterations=10).explore())
    dotted = """() => Object.values(Object.values(window).find(each => each instanceof L.Map)._layers)
        .filter(layer => layer.options.dashArray).map(line => line.getLatLngs().map(at => [at.lat, at.lng]))"""
    assert page.evaluate(dotted) == [[pytest.approx(at, abs=2e-6) for at in (position(300, 0), places["a"])]]
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    assert "Walk about 130 m each way, 3 min in all" in page.locator(".gr-sheet").text_content()
