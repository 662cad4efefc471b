"""Re-planning a day with reloads, pickups and pairs, one case at a time."""

import pandas as pd
import pytest

import georoute
from tests.dispatch.test_replan import QUICK, orders
from tests.dispatch.whole_day import calls
from tests.towns import TUESDAY

VAN = {"id": "van", "capacity": 4, "reload_min": 20, "latest": "18:00"}


@pytest.fixture(scope="module")
def spots(grid):
    return {row["id"]: row for row in grid.stops(12)}


@pytest.fixture
def day(grid, spots):
    """A plan of given routes, such as "s1 depot s2". Each stop takes 20 minutes, and by default has a demand of 2."""

    def make(routes, fleet=(VAN,), options=None, **cells):
        routes = {"van": routes} if isinstance(routes, str) else routes
        order = [{"vehicle": name, "id": place} for name, places in routes.items() for place in places.split()]
        names = [row["id"] for row in order if row["id"] != "depot"]
        stops = [spots["depot"], *(spots[s] | {"demand": 2, "service_min": 20} | cells.get(s, {}) for s in names)]
        given = {"order": order, "vehicles": list(fleet), "depart": f"{TUESDAY} 08:00", "traffic": "none"}
        return georoute.evaluate(stops, grid.path, **given, **options or {})

    return make


def again(plan, now, **news):
    return georoute.replan(plan, now=now, **{"min_gain": 600} | news, **QUICK)


def route(plan, name="van"):
    return next(each for each in plan._document["routes"] if each["vehicle"] == name)


def path(plan, name="van"):
    return " ".join(call.get("id") or call["at"] for call in calls(route(plan, name)))


def loads(plan, name="van"):
    return [leg["load"][""] for leg in route(plan, name)["legs"]]


def clock(iso):
    return iso[11:19]


@pytest.mark.parametrize("cells", [{"pickup": 1}, {"demand": 0}])
def test_a_stop_that_needs_no_goods_goes_to_a_van_that_is_out(day, spots, cells):
    later = again(day("s1 s2", [VAN | {"reload_min": None}]), "08:10", add=[spots["s9"] | cells])
    assert sorted(orders(later)["van"]) == ["s1", "s2", "s9"]
    assert later.violations.empty


def test_a_new_pair_goes_to_a_van_that_is_out(day, spots):
    pair = [spots["s9"], spots["s10"] | {"demand": 4, "pickup_at": "s9"}]
    later = again(day("s1 s2", [VAN | {"reload_min": None}]), "08:10", add=pair)
    assert (path(later), loads(later)) == ("s1 s2 s9 s10", [4, 2, 0, 4, 0])


def test_a_new_delivery_is_fetched_by_a_reload_while_there_are_any_left(day, spots):
    new = [spots["s9"] | {"demand": 3}]
    later = again(day("s1 s2"), "08:10", add=new)
    assert (path(later), loads(later)) == ("s1 s2 depot s9", [4, 2, 0, 3, 0])
    assert "reloads" in later.changes["change"].tolist()
    spent = day("s1 depot s2", [VAN | {"max_reloads": 1}])
    assert again(spent, route(spent)["stops"][1]["start"], add=new).unassigned["id"].tolist() == ["s9"]


def test_a_stop_with_no_demand_is_taken_for_a_delivery_and_a_note_says_so(day, spots):
    later = again(day("s1 s2", [VAN | {"reload_min": None}]), "08:10", add=[spots["s9"]])
    assert later.unassigned["reason"].tolist() == ["no_room"]
    assert any("demand of 0" in note for note in later.summary["notes"])


def test_what_has_been_collected_takes_up_room(day, spots):
    plan = day("s1 s2", [VAN | {"reload_min": None}], s1={"demand": 0, "pickup": 2})
    assert again(plan, "08:10", add=[spots["s9"] | {"pickup": 2}]).unassigned.empty
    assert again(plan, "08:10", add=[spots["s9"] | {"pickup": 3}]).unassigned["id"].tolist() == ["s9"]


def test_only_stops_of_a_later_reload_move_to_another_van(day):
    plan = day("s1 s2 depot s3", [VAN, {"id": "spare", "capacity": 9}], s2={"latest": "08:20"})
    later = again(plan, "08:10", min_gain=2)
    assert (path(later), path(later, "spare")) == ("s1 s2", "s3")
    loading = pd.Timestamp(route(plan)["reloads"][0]["start"]) + pd.Timedelta(minutes=1)
    assert orders(again(plan, loading, min_gain=0)) == orders(plan)


def test_with_no_limit_on_vehicles_a_reload_is_not_given_up_for_one_more(grid):
    stops = grid.stops(4, demand=lambda _: 2, service_min=lambda _: 20)
    plan = georoute.plan(stops, grid.path, capacity=4, reload=20, depart=f"{TUESDAY} 08:00", **QUICK)
    assert again(plan, "08:10", min_gain=0).summary["routes"] == plan.summary["routes"] == 1


def test_a_pair_that_is_half_done_is_finished_by_its_van(day):
    fleet, cells = [VAN, {"id": "spare", "earliest": "08:05"}], {"demand": 3, "pickup_at": "s1", "latest": "08:25"}
    plan = day("s1 s2", fleet, s1={"demand": 0, "service_min": 60}, s2=cells)
    later = again(plan, "08:10", min_gain=0)
    assert (orders(later), loads(later)) == ({"van": ["s1", "s2"]}, [0, 3, 0])
    assert later.violations["id"].tolist() == ["s2"]


def test_the_goods_of_a_cancelled_stop_ride_back_and_take_up_room(day, tmp_path):
    plan = day("s1 s2 s3", [VAN | {"reload_min": None}], s3={"demand": 0, "pickup": 3})
    later = again(plan, "08:10", cancel="s2")
    assert (path(later), loads(later), later.unassigned["id"].tolist()) == ("s1", [4, 2], ["s3"])
    assert "is cancelled, and its goods go back" in later.changes["detail"].tolist()
    later.save(tmp_path / "plan.json")
    for now in ("08:12", "12:00"):
        assert loads(again(tmp_path / "plan.json", now)) == [4, 2]
    later = again(day("s1 s2 s3", s3={"demand": 0, "pickup": 3}), "08:10", cancel="s2")
    assert (path(later), loads(later)) == ("s1 depot s3", [4, 2, 0, 3])


def test_cancelling_one_stop_of_a_pair(day):
    plan = day("s1 s2 s3", s2={"demand": 0}, s3={"pickup_at": "s2"})
    for stop in ("s2", "s3"):
        later = again(plan, "08:10", cancel=stop)
        assert (path(later), len(later.unassigned)) == ("s1", 0)
        assert any("Cancelled too" in note for note in later.summary["notes"])
    later = again(plan, route(plan)["stops"][1]["leave"], cancel="s3")
    assert (path(later), loads(later)) == ("s1 s2", [2, 0, 2])
    assert loads(again(day("s1 s2 s3", s3={"pickup_at": "s2"}), "08:10", cancel="s3")) == [4, 2, 0]


def test_a_van_that_is_back_goes_out_again_only_if_it_is_needed(day, spots):
    plan = day("s1", [VAN | {"break_min": 30, "break_earliest": "10:00", "break_latest": "11:00"}])
    assert route(again(plan, "12:00"))["end"] == route(plan)["end"]
    for ready, start in ((None, "12:00:00"), ("12:10", "12:10:00"), ("14:00", "14:00:00")):
        later = again(plan, "12:00", add=[spots["s9"] | {"demand": 1, "ready": ready}])
        (reload,), (rest,) = route(later)["reloads"], route(later)["breaks"]
        assert (path(later), reload["arrive"], clock(reload["start"])) == ("s1 depot s9", route(plan)["end"], start)
        assert (rest["at"], clock(rest["start"]), len(later.violations)) == ("depot", "10:00:00", 0)
    assert again(plan, "17:50", add=[spots["s9"] | {"demand": 1}]).unassigned["id"].tolist() == ["s9"]


def test_a_van_that_waits_for_goods_is_free_until_they_come(day, spots):
    plan = day("s1 depot s2", s2={"ready": "13:00"})
    assert route(again(plan, "10:00"))["reloads"] == route(plan)["reloads"]
    later = again(plan, "10:00", add=[spots["s9"] | {"demand": 1, "latest": "11:00"}])
    assert (path(later), len(later.violations)) == ("s1 depot s9 depot s2", 0)
    later = again(plan, "10:00", cancel="s2")
    assert (path(later), route(later)["end"]) == ("s1", route(plan)["reloads"][0]["arrive"])


def test_a_van_that_has_not_left_may_leave_earlier_within_its_shift(day, spots):
    plan = day("s1", [VAN | {"latest": None}], {"shift": "08:00-18:00"}, s1={"earliest": "15:00"})
    assert clock(route(plan)["start"]) > "14:00"
    later = again(plan, "09:00", add=[spots["s9"] | {"demand": 1, "latest": "10:00"}])
    assert (path(later), len(later.violations)) == ("s9 s1", 0)
    assert "09:00" <= clock(route(later)["start"]) < "10:00"


def test_first_and_last_hold_for_the_whole_route(day, spots):
    first, plain = [spots["s9"] | {"demand": 0, "route_position": "first"}], [spots["s9"] | {"demand": 0}]
    assert again(day("s1 s2"), "08:15", add=first).unassigned["reason"].tolist() == ["route_position"]
    plan = day("s1 s2", s2={"route_position": "last"})
    assert path(again(plan, "08:15", add=plain)) == "s1 s9 s2"
    assert again(plan, route(plan)["stops"][1]["start"], add=plain).unassigned["id"].tolist() == ["s9"]
    swapped = again(plan, "08:30", done="s2")
    assert (path(swapped), swapped.violations["rule"].tolist()) == ("s2 s1", ["route_position"])


def test_an_added_stop_may_name_one_vehicle_of_a_row(day, spots):
    plan = day({"van-1": "s1", "van-2": "s2"}, [VAN | {"count": 2}])
    for name in ("van-1", "van-2"):
        later = again(plan, "08:15", add=[spots["s9"] | {"demand": 0, "only_vehicle": name}])
        assert orders(again(later, "08:16")) == orders(plan) | {name: [*orders(plan)[name], "s9"]}


def test_added_stops_get_the_plans_allowance_for_lateness(day, spots, tmp_path):
    day("s1", options={"allow_late": 45}).save(tmp_path / "plan.json")
    later = again(tmp_path / "plan.json", "08:15", add=[spots["s9"] | {"demand": 0, "latest": "08:16"}])
    assert (later.summary["late_stops"], len(later.violations)) == (1, 0)


def test_an_added_stop_that_does_not_pay_is_left_out(day, spots):
    later = again(day("s1"), "08:15", add=[spots["s9"] | {"demand": 1, "skip_cost": 60}])
    assert later.unassigned["reason"].tolist() == ["not_worth_it"]


def test_parking_is_paid_once_wherever_the_van_is(day, spots):
    plan = day("s1 s2", s1={"parking_min": 5}, s2={"parking_min": 5} | spots["s1"] | {"id": "s2"})
    for now in ("08:00:20", route(plan)["stops"][0]["arrive"], "08:20"):
        assert again(plan, now).stops["parking_s"].tolist() == [300, 0]


def test_done_shows_whether_a_van_has_reloaded(day):
    plan = day("s1 s2 depot s3 s4", s3={"demand": 1}, s4={"demand": 1})
    behind = again(plan, "10:00", done="s1")
    assert path(behind) == path(plan)
    assert clock(route(behind)["reloads"][0]["arrive"]) > "10:20"
    skipped = again(plan, "09:00", done="s1,s3")
    assert (path(skipped), loads(skipped)) == ("s1 depot s3 s2 s4", [4, 2, 4, 3, 1, 0])
    assert loads(again(skipped, "09:01")) == loads(skipped)


def test_bad_news_about_pairs_and_vehicles_is_refused(day, spots):
    plan = day("s1 s2 s3", s3={"pickup_at": "s2"})
    for news, message in [
        ({"done": "s1,s3"}, "'s3' is loaded at 's2', which is not listed"),
        ({"add": [spots["s9"] | {"pickup_at": "s1"}]}, "'s9' is loaded at 's1', which is in the plan already"),
        ({"add": [spots["s9"] | {"demand": 1, "pickup_at": "s9"}]}, "circle"),
        (
            {"add": [spots["s9"] | {"only_vehicle": "van"}, spots["s8"] | {"only_vehicle": "vam"}]},
            "'vam' is no vehicle",
        ),
    ]:
        with pytest.raises(georoute.InputError, match=message):
            again(plan, "09:30", **news)
