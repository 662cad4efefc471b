"""The reasons and the advice that the rules of a real day bring."""

import re

import pytest

import georoute
from tests.optimise.days import calls, notes, reasons, with_cells


def test_an_optional_stop_is_served_from_the_price_that_its_reason_gives(plan, evaluate, grid):
    def stops(price):
        return with_cells(grid, {}, {"skip_cost": price, "service_min": 10})

    costs = [evaluate(stops(0), order, traffic="none").summary["cost"] for order in ("s1", "s1 s2", "s2 s1")]
    added = min(costs[1:]) - costs[0]
    reason, detail = reasons(plan(stops(added - 5), traffic="none"))["s2"]
    figure = re.fullmatch(rf"serving it would add about (\d+) s of work, against a skip_cost of {added - 5:g}", detail)
    assert (reason, int(figure[1])) == ("not_worth_it", pytest.approx(added, abs=2))
    assert not reasons(plan(stops(added + 5), traffic="none"))


def test_a_pair_is_optional_by_the_price_of_either_row_unless_one_has_a_load_that_must_go(plan, grid):
    for first, second in (({"skip_cost": 1}, {}), ({}, {"skip_cost": 1})):
        left_out = reasons(plan(with_cells(grid, first, second | {"demand": 1, "pickup_at": "s1"})))
        assert [reason for reason, _ in left_out.values()] == ["not_worth_it"] * 2
    bound = plan(with_cells(grid, {"demand": 1}, {"demand": 1, "pickup_at": "s1", "skip_cost": 1}))
    assert calls(bound) == ["s1 s2"]
    assert "skip_cost has no effect for 's2'" in notes(bound)


def test_a_pair_fails_as_a_whole_and_names_the_end_at_fault(plan, grid):
    stops = with_cells(
        grid,
        {"lat": None, "lon": None}, {"pickup_at": "s1"},
        {}, {"pickup_at": "s3", "latest": "08:00"},
        {"skills": "crane"}, {"pickup_at": "s5"},
        {"only_vehicle": "1"}, {"pickup_at": "s7", "only_vehicle": "2"},
        {}, {"pickup_at": "s9", "demand": 3},
    )  # fmt: skip
    planned = plan(stops, vehicles=2)
    found = reasons(planned)
    assert calls(planned) == ["s9 s10"]
    assert [found[key][0] for key in ("s1", "s4", "s5")] == ["no_position", "window", "skills"]
    for key, other in (("s2", "s1"), ("s3", "s4"), ("s6", "s5")):
        assert found[key] == ("pickup_at", f"it is served together with {other}, which is left out: {found[other][1]}")
    assert found["s7"] == ("pickup_at", "it is served together with s8, but no one vehicle may go to them all")


@pytest.mark.parametrize(
    ("cells", "options", "reason", "detail"),
    [
        ({"ready": "11:00"}, {}, "ready", "ready at 11:00, but the vehicle leaves at 08:00. With --shift"),
        ({"ready": "13:00"}, {"shift": "08:00-12:00"}, "ready", "ready at 13:00, and the shift ends at 12:00"),
        ({"ready": "11:00", "latest": "11:05"}, {"reload": 10}, "window", r"11:1\d.* after 11:05, .* only at 11:00"),
        ({"latest": "07:50"}, {"allow_late": 10}, "window", "is more than the allowed 10 min after 07:50"),
        ({"demand": 2, "pickup": 9}, {"capacity": 8}, "capacity", "pickup 9 exceeds the largest capacity, 8"),
        (
            {"demand": 9, "only_vehicle": "bike"},
            {"vehicles": [{"id": "van", "capacity": 20}, {"id": "bike", "capacity": 5}]},
            "capacity",
            "only vehicle bike may serve it: demand 9 exceeds the largest capacity, 5",
        ),
        (
            {"skills": "cold", "only_vehicle": "bike"},
            {"vehicles": [{"id": "van", "skills": "cold"}, {"id": "bike"}]},
            "skills",
            "only vehicle bike may serve it, and that lacks cold",
        ),
    ],
)
def test_a_stop_that_fails_even_alone(plan, grid, cells, options, reason, detail):
    ((found, text),) = reasons(plan(with_cells(grid, cells), **options)).values()
    assert found == reason
    assert re.search(detail, text), text


def test_stops_that_compete_for_a_vehicle_a_place_or_a_reload(plan, grid):
    def second_of(cells, **options):
        ((key, reason),) = reasons(plan(with_cells(grid, {"priority": 1}, {}, **cells), **options)).items()
        assert key == "s2"
        return reason

    assert second_of({"route_position": "last"}, vehicles=1) == (
        "route_position",
        "s2 must be the last stop of its route, but s1 is last already",
    )
    assert second_of({"only_vehicle": "2", "demand": 4}, vehicles=2, capacity=5) == (
        "only_vehicle",
        "only vehicle 2 may serve it, and it did not fit with the other stops there: where it fits best, "
        "demand 8 exceeds the capacity, 5",
    )
    van = [{"id": "van", "capacity_kg": 5, "reload_min": 10, "max_reloads": 1}]
    assert list(reasons(plan(with_cells(grid, {}, {}, {}, demand_kg=4), vehicles=van)).values()) == [
        ("max_reloads", "no vehicle that may serve it has room left for its 4 kg, and max_reloads is 1")
    ]


@pytest.mark.parametrize(
    ("cells", "van", "depot", "figures"),
    [
        ({}, {"max_hours": 1}, {}, r"the route takes 1\.50 h, more than 1"),
        ({}, {"max_driving_hours": 0.7}, {}, r"the driving takes 0\.83 h, more than 0\.7"),
        ({}, {"max_stops": 1}, {}, "the route has 2 stops, more than 1"),
        ({}, {}, {"latest": "09:15"}, r"the route ends at 09:30\S*, after 09:15"),
        ({"latest": "08:30"}, {}, {}, r"(at s1 )?service starts at 08:55\S*, after 08:30"),
    ],
)
def test_a_stop_that_is_crowded_out_has_the_figures_of_the_limit(cells, van, depot, figures):
    stops = [
        {"id": "depot", **depot},
        *({"id": f"s{n}", "service_min": 20, "priority": 2 - n, **cells} for n in (1, 2)),
    ]
    ids = [stop["id"] for stop in stops]
    times = [{"from": a, "to": b, "driving_s": 900 if "depot" in (a, b) else 1200} for a in ids for b in ids if a != b]
    planned = georoute.plan(
        stops, matrix=times, vehicles=[{"id": "van", **van}], depart="08:00", timezone="UTC", iterations=50
    )
    reason, detail = reasons(planned)["s2"]
    assert reason == "no_room"
    assert re.search(f"where it fits best, {figures}; it would fit with one more vehicle", detail), detail


def test_a_note_points_to_reload_only_if_the_load_is_what_leaves_stops_out(plan, grid):
    stops = with_cells(grid, {}, {}, {}, demand=4, service_min=30)
    assert "too full for 2 of the stops that are left out. With --reload" in notes(plan(stops, vehicles=1, capacity=5))
    short_of_time = plan(stops, vehicles=1, capacity=50, until="09:00")
    assert (len(reasons(short_of_time)), "--reload" in notes(short_of_time)) == (2, False)


def test_a_note_points_to_shift_if_a_vehicle_waits_at_its_start(plan, grid):
    stops = with_cells(grid, {"earliest": "08:50", "service_min": 400})
    assert "With --shift 08:00-17:00, each leaves" in notes(plan(stops, until="17:00"))
    shifted = plan(stops, shift="08:00-17:00")
    assert (shifted.summary["waiting_s"], "--shift" in notes(shifted)) == (0, False)


@pytest.mark.parametrize("cells", [{}, {"skip_cost": 9000}])
def test_reloads_save_vehicles_unless_those_have_a_number_or_a_price(plan, grid, cells):
    stops = with_cells(grid, {}, {}, {}, {}, demand=4, service_min=60, **cells)
    options = {"capacity": 5, "reload": 10, "shift": "08:00-11:00"}
    for vehicles, routes in ((None, 2), (4, 4), ([{"count": 4, "cost_per_hour": 30, "fixed_cost": 100}], 2)):
        summary = plan(stops, vehicles=vehicles, **options).summary
        assert (summary["routes"], summary["reloads"], summary["served"]) == (routes, 4 - routes, 4)


@pytest.mark.parametrize(
    ("cells", "options", "detail"),
    [
        ({"demand": 9}, {"capacity": 8}, "for s1 and s2, demand 9 exceeds the largest capacity, 8"),
        ({"latest": "08:30"}, {}, "is after 08:30, by way of s1"),
        ({}, {"until": "08:30"}, "even with s1 and s2 alone, the route ends at"),
    ],
)
def test_the_reason_of_a_delivery_names_its_pickup(plan, grid, cells, options, detail):
    stops = with_cells(grid, {"service_min": 40}, cells | {"pickup_at": "s1"})
    assert detail in reasons(plan(stops, **options))["s2"][1]
