import json

import pytest

import georoute
from tests.vroom_format.requests import answered, given, left_out, on_a_line, steps_of


@pytest.mark.parametrize(
    ("priorities", "expected"),
    [
        pytest.param([10, 6, 6], [1], id="two lower ones outweigh a higher one"),
        pytest.param([13, 6, 6], [2, 3], id="but not a much higher one"),
        pytest.param([12, 6, 6], [1], id="then more tasks win"),
        pytest.param([1, 0, 0], [2, 3], id="one point outweighs all tasks"),
    ],
)
def test_the_sum_of_priorities_comes_first(priorities, expected):
    jobs = [{"priority": priority, "delivery": [size]} for priority, size in zip(priorities, (2, 1, 1), strict=True)]
    assert left_out(answered(on_a_line(jobs, [{"capacity": [2]}]))) == expected


def test_a_large_request_keeps_its_priorities_and_counts_tasks_in_its_progress():
    jobs = [{"location_index": 1 + number % 7, "priority": number % 13} for number in range(130)]
    states = []
    reply = answered(on_a_line(jobs, [{"max_tasks": 60}] * 2), iterations=4000, progress=states.append)
    assert (left_out(reply), states[-1].unserved) == (list(range(1, 131, 13)), 10)


def test_waiting_is_free_and_the_vehicle_leaves_late():
    reply = answered(on_a_line([{"time_windows": [[1000, 1000]]}, {"time_windows": [[9000, 9500]]}], [{}, {}]))
    assert steps_of(reply, "arrival", "waiting_time") == [(900, 0), (1000, 0), (1100, 7900), (9200, 0)]
    assert (reply["summary"]["cost"], reply["summary"]["routes"]) == (400, 1)


def test_a_window_limits_when_setup_starts_and_setup_is_not_repeated():
    jobs = [
        {"location_index": at, "setup": 60, "time_windows": [[due, due]]} for at, due in ((0, 0), (1, 100), (1, 160))
    ]
    reply = answered(on_a_line(jobs))
    assert steps_of(reply, "arrival", "setup") == [(0, 0), (0, 0), (100, 60), (160, 0), (260, 0)]


def test_a_break_is_taken_along_a_leg():
    pause = {"id": 5, "service": 30, "time_windows": [[250, 250]]}
    reply = answered(on_a_line([{"location_index": 7}], [{"time_window": [0, 1430], "breaks": [pause]}]))
    assert steps_of(reply, "type", "arrival", "duration", "distance") == [
        ("start", 0, 0, 0),
        ("break", 250, 250, 2500),
        ("job", 730, 700, 7000),
        ("end", 1430, 1400, 14_000),
    ]


def test_a_break_waits_until_the_load_is_light():
    vehicle = {"capacity": [9], "breaks": [{"id": 1, "max_load": [0]}]}
    jobs = [{"pickup": [1], "location_index": 1}, {"delivery": [5], "location_index": 2}]
    assert steps_of(answered(on_a_line(jobs, [vehicle])), "type", "id")[1:4] == [("job", 2), ("break", 1), ("job", 1)]


@pytest.mark.parametrize("limit", [{"max_tasks": 2}, {"max_travel_time": 400}, {"max_distance": 4000}])
def test_a_limit_is_met_exactly(limit):
    assert left_out(answered(on_a_line([{"service": 999}] * 3, [limit]))) == [3]


def test_all_prices_choose_the_vehicle():
    vehicles = [
        {"costs": {"fixed": 901}},
        {"costs": {"per_km": 451}},
        {"costs": {"per_hour": 3600 * 6}},
        {"costs": {"per_task_hour": 3600}},
        {"costs": {"per_task_hour": 3600}, "type": "quick"},
        {"speed_factor": 0.1},
    ]
    reply = answered(on_a_line([{"service": 1000, "service_per_type": {"quick": 900}}], vehicles))
    assert [(route["vehicle"], route["cost"]) for route in reply["routes"]] == [(5, 1100)]


def test_a_shipment_that_cannot_be_delivered_is_not_picked_up():
    ends = {"pickup": {"id": 1, "location_index": 3}, "delivery": {"id": 1, "location_index": 2}}
    ends["delivery"]["time_windows"] = [[0, 399]]
    reply = answered(on_a_line([{}], shipments=[ends]))
    assert [(task["type"], task["id"]) for task in reply["unassigned"]] == [("pickup", 1), ("delivery", 1)]


def test_a_route_with_no_start_begins_at_its_first_task():
    reply = answered(on_a_line([{}, {}], [{"start_index": None}]))
    assert steps_of(reply, "location_index", "arrival") == [(2, 0), (2, 0), (1, 100), (0, 200)]


def test_nothing_can_be_served():
    reply = answered(on_a_line([{"skills": [1]}]))
    assert (reply["code"], reply["routes"], left_out(reply)) == (0, [], [1])


def test_given_steps_keep_their_vehicle_and_must_be_valid():
    request = on_a_line([{"time_windows": [[0, 100]]}, {}], [{}, {"steps": given(1, 2)}])
    assert [route["vehicle"] for route in answered(request)["routes"]] == [2]
    request["vehicles"][1]["steps"].reverse()
    with pytest.raises(georoute.InputError, match="Infeasible route for vehicle 2: its steps break a time window"):
        answered(request)


def test_checking_shares_a_violation_where_it_is_least():
    jobs = [{"time_windows": [[0, 50]]}, {"time_windows": [[0, 150]]}]
    steps = given({"type": "start", "service_after": 20}, 1, 2)
    reply = answered(on_a_line(jobs, [{"time_window": [60, 900], "steps": steps, "breaks": [{"id": 1}]}]), check=True)
    late = [{"cause": "delay", "duration": 70}]
    assert steps_of(reply, "violations") == [([{"cause": "lead_time", "duration": 40}],), (late,), (late,), ([],)]
    assert [each["cause"] for each in reply["summary"]["violations"]] == ["lead_time", "delay", "missing_break"]


def test_checking_refuses_service_times_that_clash():
    steps = given({"type": "job", "id": 1, "service_at": 500}, {"type": "job", "id": 2, "service_before": 599})
    with pytest.raises(georoute.InputError, match="Infeasible route for vehicle 1"):
        answered(on_a_line([{}, {}], [{"steps": steps}], options={"c": True}))


def test_stopping_at_once_keeps_a_reply():
    def stop(_):
        raise StopIteration

    assert answered(on_a_line([{}] * 5), iterations=10**9, progress=stop)["summary"]["unassigned"] == 0


def test_the_command_writes_the_reply_or_the_error(run, tmp_path):
    request, reply = tmp_path / "request.json", tmp_path / "reply.json"
    request.write_text(json.dumps(on_a_line([{}, {}])))
    assert run("vroom", request, "-o", reply)[0] == 0
    assert json.loads(reply.read_text())["summary"]["cost"] == 400
    assert json.loads(run("vroom", request)[1])["summary"]["cost"] == 400
    request.write_text("{")
    assert run("vroom", request, "-o", reply)[0] == json.loads(reply.read_text())["code"] == 2
